using X2Stream.Ingest.Accounting;
using X2Stream.Ingest.Messages;

namespace X2Stream.Ingest.Associations;

/// <summary>The associations. It keeps their indexes right, and tells of those that carry X2AP.</summary>
internal sealed class AssociationTable
{
    private readonly FeedCounters _counters;
    private readonly MessageBatcher _batcher;
    private readonly Pool<Association> _associations;

    public AssociationTable(AssociationState state, FeedContext context, MessageBatcher batcher)
    {
        (State, _associations, _counters, _batcher) = (state, state.Associations, context.Counters, batcher);
        Paths = new PathTable(state, context.Memory);
        Tags = new TagIndex(_associations);
        Tsns = new TsnTracker(state.Gaps, context, batcher);
        context.Memory.Track(_associations, state.FormerLives, state.Gaps, Tags);
    }

    public AssociationState State { get; }

    public PathTable Paths { get; }

    public TagIndex Tags { get; }

    public TsnTracker Tsns { get; }

    public int Count => _associations.Count - 1;

    public ref Association this[Sender sender] => ref _associations[sender.Association];

    public ref Direction Live(Sender sender) => ref this[sender].Of(sender.Side).Live;

    /// <summary>The side's life before this one. Where there is none, it has no traits.</summary>
    public ref Direction Former(Sender sender) => ref State.FormerLives[this[sender].Of(sender.Side).Former];

    public bool HasFormer(Sender sender) => this[sender].Of(sender.Side).Former != 0;

    /// <summary>A new association with a packet's path, and the packet's sender in it.</summary>
    public Sender Add(in Endpoints ends)
    {
        int order = (ends.Source, ends.Ports >> 16).CompareTo((ends.Destination, (ushort)ends.Ports));
        var sender = new Sender(_associations.Add() << 1 | (order > 0 ? 1 : 0));
        ref Association added = ref this[sender];
        (added.Ports, added.SeenAtSweep) = (order > 0 ? ends.Reverse().Ports : ends.Ports, State.Sweeps);
        (added.Side0.Live.Life, added.Side1.Live.Life) = (++State.Lives, ++State.Lives);
        Paths.TryAdd(sender, ends);
        return sender;
    }

    /// <summary>Makes a packet's path one of the association's. At a limit, each packet must be matched anew.</summary>
    public void AddPath(Sender sender, in Endpoints ends, bool isReported = false)
    {
        if (!Paths.TryAdd(sender, ends))
        {
            _counters[Tally.PathsRefused]++;
        }
        else if (this[sender].Has(AssociationTraits.X2) && !isReported)
        {
            ReportPath(FeedItemKind.Path, sender, sender.Side == 0 ? ends : ends.Reverse());
        }
    }

    /// <summary>Gives the association a number, since it has shown that it carries X2AP.</summary>
    public void MarkX2(Sender sender)
    {
        ref Association association = ref this[sender];
        association.Traits |= AssociationTraits.X2;
        if (State.FreeNumbers is [.., int free])
        {
            association.Number = free;
            State.FreeNumbers.RemoveAt(State.FreeNumbers.Count - 1);
        }
        else
        {
            association.Number = State.Numbers++;
        }

        association.SeenItem = _batcher.NextSerial;
        for (int path = association.Paths; path != 0; path = Paths[path].Next)
        {
            ReportPath(path == association.Paths ? FeedItemKind.Seen : FeedItemKind.Path, sender, Paths[path].Ends);
        }

        ReportIfTwoWay(ref association);
    }

    /// <summary>Notes that a packet of the side was seen.</summary>
    public void NoteHeard(Sender sender)
    {
        ref Association association = ref this[sender];
        association.SeenAtSweep = State.Sweeps;
        association.Traits |= sender.Heard;
        ReportIfTwoWay(ref association);
    }

    public void SetTag(Sender sender, uint tag)
    {
        Tags.Remove(sender);
        Live(sender).Tag = tag;
        Live(sender).Traits |= DirectionTraits.HasTag;
        Tags.Add(sender);
    }

    /// <summary>Begins a side's next life, which has neither tag nor TSNs yet.</summary>
    public void Renew(Sender sender)
    {
        Tags.Remove(sender);
        ref Side side = ref this[sender].Of(sender.Side);
        if (side.Former != 0 && !side.Live.Has(DirectionTraits.SentData))
        {
            Tsns.Forget(ref side.Live);
        }
        else if (side.Live.Traits != DirectionTraits.None)
        {
            DropFormer(ref side);
            State.FormerLives[side.Former = State.FormerLives.Add()] = side.Live;
        }

        side.Live = new Direction { Life = ++State.Lives };
        this[sender].Traits &= ~AssociationTraits.Ended;
    }

    /// <summary>Goes back to the side's former life, and keeps the present one as the former.</summary>
    public void Swap(Sender sender)
    {
        Tags.Remove(sender);
        (Live(sender), Former(sender)) = (Former(sender), Live(sender));
        Tags.Add(sender);
    }

    /// <summary>Makes one association of two that are the same, and returns what the first sender now is.</summary>
    public Sender Merge(Sender first, Sender second)
    {
        // The one that stays is the one whose number was told first.
        ref Association one = ref this[first], other = ref this[second];
        bool firstStays = one.Has(AssociationTraits.X2)
            && (!other.Has(AssociationTraits.X2) || (int)(other.SeenItem - one.SeenItem) > 0);
        (Sender staying, Sender leaving) = firstStays ? (first, second) : (second, first);
        bool isRenumbered = this[leaving].Has(AssociationTraits.X2) && _batcher.TryRenumber(
            this[leaving].SeenItem, this[leaving].Number, this[staying].Number, staying.Side ^ leaving.Side);
        while (this[leaving].Paths != 0)
        {
            AddPath(staying, Paths.RemoveFirst(leaving), isReported: isRenumbered);
        }

        TakeOver(staying, leaving);
        TakeOver(staying.Peer, leaving.Peer);
        Remove(leaving, isReported: isRenumbered);
        return staying;
    }

    public void Remove(Sender sender, bool isReported = false)
    {
        ref Association association = ref this[sender];
        if (association.Has(AssociationTraits.X2))
        {
            State.FreeNumbers.Add(association.Number);
            if (!isReported)
            {
                _batcher.Add(FeedItemKind.Forgotten, association.Number, side: 0);
            }
        }

        while (association.Paths != 0)
        {
            Paths.RemoveFirst(sender);
        }

        foreach (Sender side in (ReadOnlySpan<Sender>)[sender, sender.Peer])
        {
            Tags.Remove(side);
            Paths.RemoveAddresses(side);
            Tsns.Forget(ref Live(side));
            DropFormer(ref association.Of(side.Side));
        }

        association = default;
        _associations.Free(sender.Association);
    }

    private void TakeOver(Sender staying, Sender leaving)
    {
        ref Direction kept = ref Live(staying), offered = ref Live(leaving);
        Direction tagged = offered.Has(DirectionTraits.HasTag) ? offered : kept;
        if (offered.Has(DirectionTraits.SentData) || !kept.Has(DirectionTraits.HasTsn))
        {
            Tags.Remove(staying);
            Tags.Remove(leaving);
            (kept, offered) = (offered, kept);
            Tags.Add(staying);
            Tags.Add(leaving);
        }

        if (tagged.Has(DirectionTraits.HasTag))
        {
            SetTag(staying, tagged.Tag);
        }

        if (this[leaving].Has(leaving.Heard))
        {
            NoteHeard(staying);
        }
    }

    private void ReportIfTwoWay(ref Association association)
    {
        if (association.IsTwoWay && association.Has(AssociationTraits.X2)
            && !association.Has(AssociationTraits.TwoWayReported))
        {
            association.Traits |= AssociationTraits.TwoWayReported;
            _counters[Tally.TwoWayAssociations]++;
            _batcher.Add(FeedItemKind.TwoWay, association.Number, side: 0);
        }
    }

    private void ReportPath(FeedItemKind kind, Sender sender, in Endpoints ends)
    {
        Span<byte> payload = stackalloc byte[PathEnds.Bytes];
        PathEnds.Write(payload, 0, ends.Source, (ushort)(ends.Ports >> 16));
        PathEnds.Write(payload, 1, ends.Destination, (ushort)ends.Ports);
        _batcher.Add(kind, this[sender].Number, sender.Side, payload);
    }

    private void DropFormer(ref Side side)
    {
        if (side.Former != 0)
        {
            Tsns.Forget(ref State.FormerLives[side.Former]);
            State.FormerLives.Free(side.Former);
            side.Former = 0;
        }
    }
}
