using X2Stream.Ingest.Accounting;

namespace X2Stream.Ingest.Associations;

/// <summary>Decides which associations leave the table: those that idle, and those that must make room.</summary>
internal sealed class AssociationExpiry(AssociationTable table, FeedContext context)
{
    /// <summary>
    /// Idle time is counted in sweeps, and a silence of the whole feed, however long, gives only one.
    /// </summary>
    public const long SweepIntervalUs = 60_000_000;

    /// <summary>How long an X2 association may be silent, and how long one that has ended or carries no X2AP.</summary>
    private const int LongSweeps = 121, BriefSweeps = 5;

    private readonly Pool<Association> _associations = table.State.Associations;
    private readonly List<(uint Life, int Number)> _candidates = [];
    private int _refusalsBeforeSearch;

    /// <summary>In the order in which associations give way.</summary>
    private enum EvictionClass
    {
        /// <summary>Only one side was heard, or it has ended.</summary>
        Unanswered,

        /// <summary>The peer has acknowledged, and sent no message of its own.</summary>
        Acknowledged,
        Idle,
        Live,
    }

    public void Sweep()
    {
        table.State.Sweeps++;
        _refusalsBeforeSearch = 0;
        for (int number = 1; number < _associations.Length; number++)
        {
            ref Association association = ref _associations[number];
            bool lasts = association.Has(AssociationTraits.X2) && !association.Has(AssociationTraits.Ended);
            if (association.Paths != 0 && IdleSweeps(association) > (lasts ? LongSweeps : BriefSweeps))
            {
                Remove(number, Tally.AssociationsExpired);
            }

            table.Tsns.Sweep(ref association.Side0.Live);
            table.Tsns.Sweep(ref association.Side1.Live);
        }
    }

    /// <summary>
    /// Whether one more association fits. When memory is short, the table grows only if too little in it can give way.
    /// Live X2 links never do: where they fill the budget, new associations are refused.
    /// </summary>
    public bool TryMakeRoom()
    {
        if (_associations.Count < _associations.Capacity || context.Memory.Measure() == MemoryPressure.None)
        {
            return true;
        }

        bool isFull = context.Memory.Pressure == MemoryPressure.Full;
        if (isFull && _refusalsBeforeSearch-- > 0)
        {
            return false;
        }

        // A search frees many places at once, so that it is paid for. Sound links are among the acknowledged ones too,
        // which therefore give way early only where they are most of the table.
        int many = table.Count / 8 + 1;
        bool hasEvicted = TryEvict(EvictionClass.Unanswered, least: many, many)
            || TryEvict(EvictionClass.Acknowledged, least: table.Count / 2, many)
            || (isFull && TryEvict(EvictionClass.Idle, least: 1, many));
        _refusalsBeforeSearch = isFull && (!hasEvicted || _candidates.Count < many) ? many : 0;
        return hasEvicted || !isFull;
    }

    /// <summary>Evicts the oldest of those of this class and the earlier ones, if there are enough of them.</summary>
    private bool TryEvict(EvictionClass lastClass, int least, int most)
    {
        _candidates.Clear();
        for (int number = 1; number < _associations.Length; number++)
        {
            ref Association association = ref _associations[number];
            if (association.Paths != 0 && EvictionClassOf(association) <= lastClass)
            {
                // Counted from the next life to be given out, the oldest has the lowest number even after a wrap.
                _candidates.Add((association.Side0.Live.Life - (table.State.Lives + 1), number));
            }
        }

        if (_candidates.Count < least)
        {
            return false;
        }

        _candidates.Sort();
        for (int i = 0; i < Math.Min(most, _candidates.Count); i++)
        {
            Remove(_candidates[i].Number, Tally.AssociationsEvicted);
        }

        return true;
    }

    private EvictionClass EvictionClassOf(in Association association) =>
        !association.IsTwoWay || association.Has(AssociationTraits.Ended) ? EvictionClass.Unanswered
        : (association.Side0.Live.Traits & association.Side1.Live.Traits & DirectionTraits.SentData) == 0
            ? EvictionClass.Acknowledged
        : !association.Has(AssociationTraits.X2) || IdleSweeps(association) > BriefSweeps ? EvictionClass.Idle
        : EvictionClass.Live;

    private int IdleSweeps(in Association association) => (ushort)(table.State.Sweeps - association.SeenAtSweep);

    private void Remove(int number, Tally reason)
    {
        context.Counters[reason]++;
        table.Remove(new Sender(number << 1));
    }
}
