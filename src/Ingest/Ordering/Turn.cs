namespace X2Stream.Ingest.Ordering;

/// <summary>A place in time order. The lower rank goes first among equal times.</summary>
internal readonly record struct Turn(long Time, long Rank) : IComparable<Turn>
{
    public int CompareTo(Turn other) => Time != other.Time ? Time.CompareTo(other.Time) : Rank.CompareTo(other.Rank);
}
