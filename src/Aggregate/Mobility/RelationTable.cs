using System.Runtime.CompilerServices;
using PolyType;
using X2Stream.Aggregate.Findings.Observing;

namespace X2Stream.Aggregate.Mobility;

/// <summary>A relation with the eNBs that its handovers name. It has a second key only while a name changes.</summary>
internal readonly record struct RelationKey(Relation Relation, NodeId SourceEnb, NodeId TargetEnb)
{
    /// <summary>In place of a code: other entries have these sums. An earlier release kept eNBs' sums apart.</summary>
    public const long Elsewhere = -1;
}

internal struct RelationSums
{
    /// <summary>Those of the window.</summary>
    public Kpi Kpi;

    /// <summary>Those of the review period.</summary>
    public RelationObservation Observed;
}

/// <summary>
/// The one entry that a handover adds to. The sums of cells and eNBs follow at a window's end, from a walk through the
/// entries in the order of their sources and another in that of their targets.
/// </summary>
internal sealed class RelationTable : IMeasured
{
    [PropertyShape(Ignore = true)]
    private readonly Orders _orders = new();

    public FlatMap<RelationKey, RelationSums> Entries { get; init; } = new();

    public LatencyHistograms Histograms { get; init; } = new();

    public long Bytes => Entries.Bytes + Histograms.Buckets.Bytes;

    public Walk BySource => new(this, _orders.Of(Entries, isBySource: true));

    public Walk ByTarget => new(this, _orders.Of(Entries, isBySource: false));

    /// <summary>Entries stay for a whole review period.</summary>
    public void EndWindow(bool endsPeriod)
    {
        Histograms.Buckets.Clear();
        if (endsPeriod)
        {
            Entries.Clear();
            _orders.Count = 0;
        }

        foreach (ref var entry in Entries)
        {
            entry.Value.Kpi = default;
        }
    }

    /// <summary>Gives entries in an order, and asks for the memory of those to come.</summary>
    public ref struct Walk(RelationTable table, ReadOnlySpan<int> numbers)
    {
        private const int Ahead = 4;

        private readonly ReadOnlySpan<int> _numbers = numbers;
        private int _rank = -1;

        public readonly ref FlatMap<RelationKey, RelationSums>.Entry Current => ref table.Entries[_numbers[_rank]];

        public readonly Walk GetEnumerator() => this;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool MoveNext()
        {
            if (++_rank + (2 * Ahead) < _numbers.Length)
            {
                Prefetch.Whole(in table.Entries[_numbers[_rank + (2 * Ahead)]]);
                table.Histograms.Expect(table.Entries[_numbers[_rank + Ahead]].Value.Kpi.Latencies);
            }

            return _rank < _numbers.Length;
        }
    }

    private readonly record struct Place(long First, long Second, int Number) : IOrdered<Place>
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool IsBefore(in Place other) => First != other.First ? First < other.First : Second < other.Second;
    }

    private sealed class Orders
    {
        private readonly MergeSort<Place> _sort = new();
        private Place[] _places = [];
        private int[] _bySource = [], _byTarget = [];

        /// <summary>How many entries are in them.</summary>
        public int Count { get; set; }

        public ReadOnlySpan<int> Of(FlatMap<RelationKey, RelationSums> entries, bool isBySource)
        {
            if (Count != entries.Count)
            {
                Growth.Ensure(ref _places, Count = entries.Count);
                for (int number = 0; number < Count; number++)
                {
                    Relation relation = entries[number].Key.Relation;
                    _places[number] = new Place(relation.Source.Code, relation.Target.Code, number);
                }

                SortAndSwap(ref _bySource);
                SortAndSwap(ref _byTarget);
            }

            return (isBySource ? _bySource : _byTarget).AsSpan(0, Count);
        }

        private void SortAndSwap(ref int[] numbers)
        {
            Growth.Ensure(ref numbers, Count);
            _sort.Sort(_places.AsSpan(0, Count));
            for (int rank = 0; rank < Count; rank++)
            {
                (long first, long second, numbers[rank]) = _places[rank];
                _places[rank] = new Place(second, first, numbers[rank]);
            }
        }
    }
}
