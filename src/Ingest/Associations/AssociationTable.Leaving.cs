using System.Runtime.InteropServices;
using X2Stream.Ingest.Accounting;
using X2Stream.Ingest.Messages;

namespace X2Stream.Ingest.Associations;

// How associations leave the table: by idling, to make room, or by proving to be part of another.
internal sealed partial class AssociationTable
{
    /// <summary>
    /// Idle time is counted in sweeps, and a silence of the whole feed, however long, gives only one.
    /// </summary>
    public const long SweepIntervalUs = 60_000_000;

    /// <summary>How long an association stays that has ended, or that never carried X2AP.</summary>
    private const int BriefSweeps = 5;

    private readonly List<int> _byAge = [];
    private int _additionsBeforeSearch, _floodedSweeps;

    /// <summary>In the order in which associations make room.</summary>
    private enum Worth
    {
        None,
        OnePacket,
        OneWay,

        /// <summary>Its peer has acknowledged, and sent no message of its own.</summary>
        OneSided,
        Idle,
        Live,
    }

    public ushort Sweeps { get; private set; }

    /// <summary>Of late, X2 associations that nobody answers have pushed each other out.</summary>
    public bool IsFlooded => _floodedSweeps > 0;

    private bool HasRoom => Count < _limits.Associations && _paths.Count < MostPaths;

    public void Sweep()
    {
        Sweeps++;
        (_additionsBeforeSearch, _floodedSweeps) = (0, Math.Max(0, _floodedSweeps - 1));
        long idleSweeps = Math.Min(_limits.AssociationIdle.Ticks / 10 / SweepIntervalUs + 1, ushort.MaxValue - 1);
        foreach (ref int number in CollectionsMarshal.AsSpan(_byAge))
        {
            ref Association association = ref _associations[number];
            bool lasting = association.Has(AssociationTraits.X2) && !association.Has(AssociationTraits.Ended);
            if (association.Has(AssociationTraits.Merged)
                || IdleSweeps(association) > (lasting ? idleSweeps : BriefSweeps))
            {
                Remove(ref number, Tally.AssociationsExpired);
                continue;
            }

            Tsns.Sweep(ref association[0].Live);
            Tsns.Sweep(ref association[1].Live);
        }

        _byAge.RemoveAll(static number => number == 0);
    }

    /// <summary>Makes one association of two that are the same, and returns what the first sender now is.</summary>
    public Sender Merge(Sender first, Sender second)
    {
        // The one that stays is the one whose number was told first.
        ref Association one = ref this[first], other = ref this[second];
        bool firstStays = one.Has(AssociationTraits.X2)
            && (!other.Has(AssociationTraits.X2) || (int)(other.SeenItem - one.SeenItem) > 0);
        (Sender staying, Sender leaving) = firstStays ? (first, second) : (second, first);
        int swap = staying.Side ^ leaving.Side;
        bool told = this[leaving].Has(AssociationTraits.X2)
            && _batcher.TryRenumber(this[leaving].SeenItem, this[leaving].Number, this[staying].Number, swap);

        TakeOver(staying, leaving);
        TakeOver(staying.Peer, leaving.Peer);
        ref int link = ref EndOfPaths(staying, out int count);
        for (ref int moved = ref this[leaving].Paths; moved != 0 && count < MostPathsEach; count++)
        {
            ref PathEntry path = ref _paths[moved];
            (link, moved, path.Next) = (moved, path.Next, 0);
            link = ref path.Next;
            (path.Ends[0], path.Ends[1]) = (path.Ends[swap], path.Ends[swap ^ 1]);
            _senders.Set(path.Key, staying.Association << 1 | ((_senders.Find(path.Key) & 1) ^ swap));
            if (!told)
            {
                TellPath(FeedItemKind.Path, staying, path);
            }
        }

        Discard(leaving);
        return staying;
    }

    /// <summary>Ends an association at once. Its place stays taken until the list by age lets go of it.</summary>
    public void Discard(Sender sender)
    {
        Empty(sender.Association);
        this[sender] = new Association { Traits = AssociationTraits.Merged };
    }

    private void TakeOver(Sender staying, Sender leaving)
    {
        ref Direction kept = ref Live(staying), offered = ref Live(leaving);
        (bool hasTag, uint tag) = offered.Has(DirectionTraits.HasTag)
            ? (true, offered.Tag)
            : (kept.Has(DirectionTraits.HasTag), kept.Tag);
        if (offered.Has(DirectionTraits.SentData) || !kept.Has(DirectionTraits.HasTsn))
        {
            Tags.Remove(staying);
            Tags.Remove(leaving);
            (kept, offered) = (offered, kept);
            Tags.Add(staying);
            Tags.Add(leaving);
        }

        if (hasTag)
        {
            SetTag(staying, tag);
        }

        if (this[leaving].Has((AssociationTraits)(1 << leaving.Side)))
        {
            this[staying].Traits |= (AssociationTraits)(1 << staying.Side);
        }
    }

    private int IdleSweeps(in Association association) => (ushort)(Sweeps - association.SeenAtSweep);

    /// <summary>
    /// Frees many places at once, so that the search is paid for. What a flood makes may fill only part of the table.
    /// Live X2 links never go: where they fill it, new associations are refused.
    /// </summary>
    private bool TryMakeRoom()
    {
        int mostUnproven = _limits.Associations / 6, wanted = _limits.Associations / 128 + 1;
        if ((HasRoom && Count <= mostUnproven) || _additionsBeforeSearch-- > 0)
        {
            return HasRoom;
        }

        _additionsBeforeSearch = wanted - 1;
        Span<int> counts = stackalloc int[(int)Worth.Live + 1];
        foreach (int number in _byAge)
        {
            counts[(int)WorthOf(ref _associations[number])]++;
        }

        int unproven = counts[(int)Worth.None] + counts[(int)Worth.OnePacket] + counts[(int)Worth.OneWay];
        int surplus = Math.Max(0, unproven - mostUnproven);
        int mostOneSided = (_limits.Associations / 4) + counts[(int)Worth.Live];
        Evict(counts[(int)Worth.None] > 0 ? Worth.None : Worth.OnePacket, Worth.OneWay, surplus);
        Evict(Worth.OneSided, Worth.OneSided, unproven - surplus + counts[(int)Worth.OneSided] - mostOneSided);
        Evict(Worth.None, Worth.Idle, HasRoom ? 0 : wanted);
        _byAge.RemoveAll(static number => number == 0);
        return HasRoom;
    }

    /// <summary>The cheapest go first, and among those the oldest.</summary>
    private void Evict(Worth cheapest, Worth dearest, int left)
    {
        for (Worth worth = cheapest; worth <= dearest && left > 0; worth++)
        {
            foreach (ref int number in CollectionsMarshal.AsSpan(_byAge))
            {
                if (left > 0 && number != 0 && WorthOf(ref _associations[number]) == worth)
                {
                    Remove(ref number, Tally.AssociationsEvicted);
                    left--;
                    _floodedSweeps = worth is Worth.None or Worth.Idle ? _floodedSweeps : 2;
                }
            }
        }
    }

    private Worth WorthOf(ref Association association) =>
        !association.Has(AssociationTraits.X2) || association.Has(AssociationTraits.Ended) ? Worth.None
        : !association.Has(AssociationTraits.Repeated) ? Worth.OnePacket
        : !association.IsTwoWay ? Worth.OneWay
        : (association[0].Live.Traits & association[1].Live.Traits & DirectionTraits.SentData) == 0 ? Worth.OneSided
        : IdleSweeps(association) > BriefSweeps ? Worth.Idle
        : Worth.Live;

    private void Remove(ref int number, Tally reason)
    {
        _counters[reason] += _associations[number].Has(AssociationTraits.Merged) ? 0 : 1;
        Empty(number);
        _associations.Remove(number);
        number = 0;
    }

    private void Empty(int number)
    {
        ref Association association = ref _associations[number];
        if (association.Has(AssociationTraits.X2))
        {
            _batcher.Add(FeedItemKind.Forgotten, association.Number, side: 0);
            _freeNumbers.Push(association.Number);
        }

        for (int path = association.Paths, next; path != 0; path = next)
        {
            next = _paths[path].Next;
            _senders.Remove(_paths[path].Key);
            _paths.Remove(path);
        }

        for (int index = 0; index < 2; index++)
        {
            ref Side side = ref association[index];
            Tags.Remove(new Sender(number << 1 | index));
            Tsns.Forget(ref side.Live);
            DropFormer(ref side);
            for (int named = side.Addresses, next; named != 0; named = next)
            {
                next = _addresses[named].Next;
                _addresses.Remove(named);
            }
        }
    }
}
