using X2Stream.Aggregate.Storage;

namespace X2Stream.Aggregate.Rows;

/// <summary>
/// A batch's rows in the order of their table's key, which makes the output the same on any number of threads.
/// </summary>
internal sealed class RowOrder
{
    private readonly Comparison<Place> _byWholeKey;
    private Place[] _places = [];

    public RowOrder(RowBatch batch)
    {
        Batch = batch;
        _byWholeKey = (a, b) =>
            Compare(batch[a.Index], batch[b.Index]) is var order and not 0 ? order : a.Index - b.Index;
    }

    public RowBatch Batch { get; }

    public Row this[int rank] => Batch[_places[rank].Index];

    /// <summary>Asks for a row ahead of its turn, since rows lie in the order in which they were written.</summary>
    public void Expect(int rank)
    {
        if (rank < Batch.Count)
        {
            Prefetch.Lines(this[rank].Slots);
        }
    }

    public static int Compare(Row a, Row b)
    {
        Table table = a.Batch.Table;
        foreach (int column in table.Key)
        {
            int order = table.TypeOf(column) == ColumnType.Text
                ? string.CompareOrdinal(a.Text(column), b.Text(column))
                : a.Slots[column].CompareTo(b.Slots[column]);
            if (order != 0)
            {
                return order;
            }
        }

        return 0;
    }

    /// <summary>Sorts by the first two key columns, which are at hand, and only ties by the rest.</summary>
    public void Sort()
    {
        Growth.Ensure(ref _places, Batch.Count);
        Span<Place> places = _places.AsSpan(0, Batch.Count);
        ReadOnlySpan<long> slots = Batch.Slots;
        int first = Batch.Table.Key[0], second = Batch.Table.Key[1];
        bool sorted = true;
        for (int i = 0; i < places.Length; i++)
        {
            places[i] = new Place(slots[(i * Batch.Width) + first], slots[(i * Batch.Width) + second], i);
            sorted &= i == 0 || places[i - 1].CompareTo(places[i]) <= 0;
        }

        if (!sorted)
        {
            places.Sort();
        }

        for (int start = 0, end; start < places.Length; start = end)
        {
            for (end = start + 1; end < places.Length && places[end].CompareTo(places[start]) == 0; end++)
            {
            }

            if (end - start > 1)
            {
                places[start..end].Sort(_byWholeKey);
            }
        }
    }

    private readonly record struct Place(long First, long Second, int Index) : IComparable<Place>
    {
        public int CompareTo(Place other) =>
            First != other.First ? First.CompareTo(other.First) : Second.CompareTo(other.Second);
    }
}
