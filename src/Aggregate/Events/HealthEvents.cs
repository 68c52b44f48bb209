using System.Runtime.CompilerServices;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Events;

/// <summary>A value for each side of a link.</summary>
[InlineArray(2)]
internal struct BySide<T>
{
    private T _first;
}

internal struct LinkTraffic
{
    public BySide<int> Messages;
    public int Undecodable, Setups, SetupFailures, Resets, Downs, Retransmissions, ProbeLoss;
}

/// <summary>For each side, 16 bytes of IPv6 or IPv4-mapped address and two of port, in network order.</summary>
[InlineArray(2 * SideLength)]
internal struct LinkPath
{
    public const int AddressLength = 16, SideLength = AddressLength + 2;
    private byte _first;
}

/// <summary>The tail has the link's <see cref="LinkPath"/>s, of which a link behind a gateway has none.</summary>
internal struct LinkWindowEvent : IEvent
{
    /// <summary>By the correlator's window, which for a forwarder may differ from the worker's.</summary>
    public long WindowStart;

    public BySide<Peer> Peers;
    public long Route;
    public LinkTraffic Traffic;
    public LinkState State;

    /// <summary>The probe has seen no packet from one of the sides.</summary>
    public bool IsOneSided;

    public static EventKind Kind => EventKind.LinkWindow;
}

/// <summary>The tail has the octets of the message's X2 TNL configuration info.</summary>
internal record struct LinkChangeEvent(
    Peer Node, Peer Other, int Sequence, Cause Cause, LinkEventKind Change, byte TimeToWaitS)
    : IEvent
{
    /// <summary>The <see cref="Links.Link.Route"/>.</summary>
    public long Route { get; init; }

    public static EventKind Kind => EventKind.LinkChange;
}

internal record struct ProtocolErrorEvent(Peer Sender, ProtocolError Error, byte Side) : IEvent
{
    public static EventKind Kind => EventKind.ProtocolError;
}

/// <summary>The event's time is the gap's start. The tail is the probe's name in UTF-8, if it has one.</summary>
internal record struct GapEvent(long End, GapReason Reason) : IEvent
{
    /// <summary>A worker found it in its own partition, and has written its row. No other shard hears of it.</summary>
    public bool IsLocal { get; init; }

    public static EventKind Kind => EventKind.Gap;
}
