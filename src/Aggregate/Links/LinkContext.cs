using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Traces;

namespace X2Stream.Aggregate.Links;

/// <summary>What the parts of one link correlator share.</summary>
internal sealed class LinkContext
{
    public LinkContext(AnalysisSettings settings, EventWriter events, LinkStageState state)
    {
        (Settings, Events, State) = (settings, events, state);
        Memory = new MemoryGuard(settings.Memory, state.Counters);
        Links = new LinkTable(Memory, state.Links);
    }

    public AnalysisSettings Settings { get; }

    public EventWriter Events { get; set; }

    public LinkStageState State { get; }

    public MemoryGuard Memory { get; }

    public LinkTable Links { get; }

    public long Now => State.Now;

    public Counters Counters => State.Counters;

    public void SendChange(
        ref Link link, int side, LinkEventKind change, Cause cause = default, byte timeToWaitS = 0,
        ReadOnlySpan<byte> tnlInfo = default) =>
        SendChange(
            ref link, new(link.Peers[side], link.Peers[side ^ 1], 0, cause, change, timeToWaitS), tnlInfo);

    public void SendChange(ref Link link, LinkChangeEvent change, ReadOnlySpan<byte> tnlInfo = default)
    {
        if (!TracedLinks.Has(link.Id))
        {
            link.IsActive = true;
            Events.Send(
                link.Group, Now, link.Id, change with { Sequence = ++link.EventCount, Route = link.Route }, tnlInfo);
        }
    }

    /// <summary>Whether a message that the side has sent since a time may have passed unseen.</summary>
    public bool MayHaveMissed(in Link link, int side, long since) =>
        link.LastLoss[side] > since || State.LastGap >= since;

    public void Error(in Link link, int side, in ProtocolError error)
    {
        if (error.Kind >= ProtocolErrorKind.UnknownIe)
        {
            Counters[error.Kind == ProtocolErrorKind.UnknownIe ? Counter.UnknownIes : Counter.StrictErrors]++;
        }

        (bool wasUnanswered, Events.IsUnanswered) = (Events.IsUnanswered, !link.IsAnswered);
        Events.Send(link.Group, Now, link.Id, new ProtocolErrorEvent(link.Peers[side], error, (byte)side));
        Events.IsUnanswered = wasUnanswered;
    }

    /// <summary>Names a side of the link, and tells every shard the length of the node's ID.</summary>
    public void Declare(ref Link link, int side, NodeId node)
    {
        link.Peers[side] = new Peer(node, default);
        if (!node.IsNone && !node.IsGnb)
        {
            Events.Broadcast(Now, link.Id, new NodeDeclaredEvent(node));
        }
    }
}
