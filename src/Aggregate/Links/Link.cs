using System.Diagnostics.CodeAnalysis;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Links;

/// <summary>A pair of X2 peers: one association with all its paths, or two nodes behind a gateway.</summary>
internal struct Link
{
    public long Id;
    public BySide<Peer> Peers;
    public LinkTraffic Traffic;

    /// <summary>When a SACK last showed that the probe missed DATA from each side.</summary>
    public BySide<long> LastLoss;

    /// <summary>Its place in the <see cref="LinkTable"/>, and its newest open attempt.</summary>
    public int Number, NewestAttempt;
    public int OpenAttempts;
    public LinkState State;

    /// <summary>It has something to report in this window.</summary>
    public bool IsActive;
    public bool IsBehindGateway;

    /// <summary>The feed has forgotten its association.</summary>
    public bool IsDetached;

    /// <summary>Its association was seen to start, and has carried no message yet.</summary>
    public bool AwaitsSetup;

    /// <summary>
    /// The probe has seen a packet from each side, if only a SACK; behind a gateway, on one of the link's associations.
    /// </summary>
    public bool IsTwoWay;

    /// <summary>It is no flood, so its state is the last to give way. See <see cref="CountMessage"/>.</summary>
    public bool IsAnswered;
    public BySide<bool> HasSpoken;

    /// <summary>A set-up has named that side, rather than an RNL Header.</summary>
    public BySide<bool> IsSetUp;

    /// <summary>One more than the number of each side's first cell in <see cref="PeerCells"/>; 0 without any.</summary>
    public BySide<int> FirstCell;

    /// <summary>The same for every link between two addresses, whatever their ports.</summary>
    public long Route;

    /// <summary>For a link behind a gateway, the time of its last message.</summary>
    public long LastSeen;
    public int EventCount;
    public LinkPath FirstPath;

    /// <summary>Where its own rows are written.</summary>
    public readonly EnbGroup Group => new(Route);

    public readonly Origin Origin => new(Id, IsUnanswered: !IsAnswered);

    public static long IdOf(ReadOnlySpan<byte> firstPath) => Hashing.Of(firstPath) >>> 1;

    /// <summary>Behind a gateway: the same in both directions and on both legs.</summary>
    public static long IdOf(NodeId one, NodeId other) =>
        Hashing.Mix(Hashing.Mix(0, Math.Min(one.Code, other.Code)), Math.Max(one.Code, other.Code)) >>> 1;

    /// <summary>
    /// A flood sends one message from each address, which SCTP may acknowledge, so a link is answered once it goes on
    /// after that. One association may name any number of links behind a gateway, so there both peers must speak.
    /// </summary>
    public void CountMessage(int side)
    {
        Count().Messages[side]++;
        HasSpoken[side] = true;
        IsAnswered = IsBehindGateway ? HasSpoken[0] && HasSpoken[1] : IsTwoWay;
    }

    /// <summary>Its counts of this window, to add to.</summary>
    [UnscopedRef]
    public ref LinkTraffic Count()
    {
        IsActive = true;
        return ref Traffic;
    }

    /// <summary>Takes a cell that a side serves as the sign of who it is.</summary>
    public void Infer(int side, CellId cell)
    {
        if (!cell.IsNone)
        {
            Peers[side] = new Peer(Peers[side].Declared, cell);
        }
    }
}
