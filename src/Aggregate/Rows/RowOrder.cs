using System.Runtime.CompilerServices;
using X2Stream.Aggregate.Storage;

namespace X2Stream.Aggregate.Rows;

/// <summary>
/// A batch's rows in the order of their table's key, which makes the output the same on any number of threads.
/// </summary>
internal sealed class RowOrder
{
    private readonly Comparison<Place> _byWholeKey;
    private readonly MergeSort<Place> _sort = new();
    private Place[] _places = [];

    public RowOrder(RowBatch batch)
    {
        Batch = batch;
        _byWholeKey = (a, b) =>
            Compare(batch[a.Index], batch[b.Index]) is var order and not 0 ? order : a.Index - b.Index;
    }

    public RowBatch Batch { get; }

    /// <summary>The row's index in the batch.</summary>
    public int IndexAt(int rank) => _places[rank].Index;

    /// <summary>Whether a row comes before a row of another batch of the table.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsBefore(int rank, RowOrder others, int otherRank)
    {
        ref readonly Place own = ref _places[rank], other = ref others._places[otherRank];
        return own.Ties(other) ? Compare(Batch[own.Index], others.Batch[other.Index]) < 0 : own.IsBefore(other);
    }

    /// <summary>Sorts by the first key columns, which are at hand, and only ties by the rest.</summary>
    public void Sort()
    {
        Growth.Ensure(ref _places, Batch.Count);
        Span<Place> places = _places.AsSpan(0, Batch.Count);
        ReadOnlySpan<long> slots = Batch.Slots;
        ReadOnlySpan<int> key = Batch.Table.Key;

        // A text's slot says nothing of its order, so from the first text on the time stands in.
        int first = key[0], second = IsNumber(key[1]) ? key[1] : first;
        int third = key.Length > 2 && second != first && IsNumber(key[2]) ? key[2] : first;
        for (int i = 0, row = 0; i < places.Length; i++, row += Batch.Width)
        {
            places[i] = new Place(slots[row + first], slots[row + second], slots[row + third], i);
        }

        _sort.Sort(places);
        for (int start = 0, end; start < places.Length; start = end)
        {
            for (end = start + 1; end < places.Length && places[end].Ties(places[start]); end++)
            {
            }

            if (end - start > 1)
            {
                places[start..end].Sort(_byWholeKey);
            }
        }
    }

    private static int Compare(Row a, Row b)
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

    private bool IsNumber(int column) => Batch.Table.TypeOf(column) != ColumnType.Text;

    private readonly record struct Place(long First, long Second, long Third, int Index) : IOrdered<Place>
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool Ties(in Place other) =>
            ((First ^ other.First) | (Second ^ other.Second) | (Third ^ other.Third)) == 0;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool IsBefore(in Place other) =>
            First != other.First ? First < other.First
            : Second != other.Second ? Second < other.Second
            : Third < other.Third;
    }
}
