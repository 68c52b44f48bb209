using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Links;

/// <summary>What the parts of one link correlator share.</summary>
internal sealed class LinkContext(AnalysisSettings settings, EventOutbox outbox)
{
    /// <summary>The time of the message in hand.</summary>
    public long Now;

    /// <summary>When the feed as a whole was last interrupted.</summary>
    public long LastGap = long.MinValue;

    public AnalysisSettings Settings { get; } = settings;

    public EventOutbox Outbox { get; set; } = outbox;

    public Counters Counters { get; } = new();

    public LinkTable Links => field ??= new(Counters);

    public void Turn(ref Link link, int side, LinkEventKind turn, Cause cause = default, byte timeToWaitS = 0) =>
        Turn(ref link, new LinkTurnEvent(link.Peers[side], link.Peers[side ^ 1], 0, cause, turn, timeToWaitS));

    public void Turn(ref Link link, LinkTurnEvent turn)
    {
        Links.TrafficOf(ref link);
        Outbox.Send(link.Group, Now, link.Id, turn with { Sequence = ++link.Turns });
    }

    public void Error(in Link link, int side, in ProtocolError error)
    {
        if (error.Kind >= ProtocolErrorKind.UnknownIe)
        {
            Counters[error.Kind == ProtocolErrorKind.UnknownIe ? Counter.UnknownIes : Counter.StrictErrors]++;
        }

        Outbox.Send(link.Group, Now, link.Id, new ProtocolErrorEvent(link.Peers[side], error, (byte)side));
    }

    /// <summary>Names a side of the link, and tells every shard the length of the node's ID.</summary>
    public void Declare(ref Link link, int side, NodeId node)
    {
        link.Peers[side] = new Peer(node, default);
        if (!node.IsNone && !node.IsGnb)
        {
            Outbox.Broadcast(Now, link.Id, new NodeDeclaredEvent(node));
        }
    }
}
