using X2Stream.Ingest.Accounting;
using X2Stream.Ingest.Associations;
using X2Stream.Ingest.Captures;
using X2Stream.Ingest.Layers;
using X2Stream.Ingest.Live;
using X2Stream.Ingest.Messages;
using X2Stream.Ingest.Ordering;
using X2Stream.Ingest.Sctp;

namespace X2Stream.Ingest;

/// <summary>All that a feed needs to give the items that no batch has had yet.</summary>
internal sealed record FeedState
{
    public FeedCounters Counters { get; set; } = new();

    public List<string> Warnings { get; set; } = [];

    public List<CaptureFailure> Failures { get; set; } = [];

    public FeedClock Clock { get; set; } = new();

    /// <summary>The packets that wait for their turn.</summary>
    public List<StoredPacket> Packets { get; set; } = [];

    /// <summary>The IP datagrams that wait for fragments, the oldest first.</summary>
    public List<StoredDatagram> Datagrams { get; set; } = [];

    public AssociationState Sctp { get; set; } = new();

    /// <summary>The DATA chunks that wait for the rest of their messages, the oldest first.</summary>
    public List<StoredFragment> Fragments { get; set; } = [];

    public BatcherState Batcher { get; set; } = new();

    public LiveState? Sources { get; set; }
}

internal sealed record BatcherState
{
    /// <summary>The clock of the last batch.</summary>
    public long Clock { get; set; }

    /// <summary>The serial number of the first item that no batch has had.</summary>
    public uint FirstSerial { get; set; }

    public List<StoredItem> Items { get; set; } = [];
}

internal sealed record StoredItem(
    FeedItemKind Kind, long Time, FrameId Frame, int Association, byte Side, int Count, byte[] Payload);

internal sealed record StoredPacket(
    long Time, FrameId Frame, PacketTraits Traits, FragmentPlace Place, byte Protocol, byte Headers, byte[] Addresses,
    byte[] Bytes);

internal sealed record StoredDatagram(IpReassembler.Key Key, long Time, List<IpReassembler.Piece> Pieces);

/// <summary>Its protocol is the name of a <see cref="ChunkFate"/>, whose numbers change.</summary>
internal sealed record StoredFragment(
    MessageReassembler.Place Place, long Time, bool Begins, bool Ends, string Protocol, byte[] Bytes);
