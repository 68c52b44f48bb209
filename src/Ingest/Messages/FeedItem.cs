using System.Buffers.Binary;

namespace X2Stream.Ingest.Messages;

/// <summary>What a feed tells of an association. Only associations that carry X2AP give items.</summary>
internal enum FeedItemKind : byte
{
    /// <summary>A whole X2AP message, once. The payload is its PDU.</summary>
    Message,

    /// <summary>
    /// The first item of an association's number. The payload is its first path: the address (16 bytes, IPv4 mapped
    /// into IPv6) and the port (2 bytes, big-endian) of side 0, then those of side 1.
    /// </summary>
    Seen,

    /// <summary>A further path of a multi-homed association, with a payload as for <see cref="Seen"/>.</summary>
    Path,

    /// <summary>The handshake was seen, once for each start or restart; the side is the one that began it.</summary>
    Started,

    /// <summary>An ABORT from the side, once for each life of the association.</summary>
    Aborted,

    /// <summary>A SHUTDOWN from the side, once for each life of the association.</summary>
    ShutDown,

    /// <summary>The side sent <see cref="FeedItem.Count"/> DATA chunks again. Mirror duplicates give no item.</summary>
    Retransmitted,

    /// <summary>A SACK has shown that the probe missed <see cref="FeedItem.Count"/> DATA chunks of the side.</summary>
    Missed,

    /// <summary>The association's state is gone, and its number may be given to another.</summary>
    Forgotten,

    /// <summary>
    /// The probe has now seen a packet from each side, if only a SACK. It precedes that packet's messages, and may
    /// come again where two associations prove to be one.
    /// </summary>
    TwoWay,

    /// <summary>
    /// A message of no association, as a trace has them. The payload begins with its <see cref="Traces.TraceOrigin"/>.
    /// </summary>
    Traced,
}

/// <summary>One entry of a message batch, which owns the payload's bytes.</summary>
internal struct FeedItem
{
    /// <summary>Microseconds since the Unix epoch. It never decreases from one item to the next.</summary>
    public long Time;

    /// <summary>The frame's number in its capture, from 1, as Wireshark shows it.</summary>
    public long Frame;

    /// <summary>A small dense number for the association with all its paths. A restart keeps it.</summary>
    public int Association;

    /// <summary>Where the batch finds the payload: the buffer's index in the batch, and the place in it.</summary>
    public int Buffer, Offset, Length;

    /// <summary>
    /// The chunks that a <see cref="FeedItemKind.Retransmitted"/> or <see cref="FeedItemKind.Missed"/> stands for.
    /// </summary>
    public int Count;

    /// <summary>The index of the capture that holds the frame.</summary>
    public int Source;

    public FeedItemKind Kind;

    /// <summary>The sender, 0 or 1. Side 0 has the lower address and port on the first path.</summary>
    public byte Side;

    /// <summary>
    /// A message's first two bytes, the first one lowest, so that routing it need not fetch it from memory.
    /// </summary>
    public ushort Head;

    public static ushort HeadOf(ReadOnlySpan<byte> message) =>
        BinaryPrimitives.TryReadUInt16LittleEndian(message, out ushort head) ? head : default;
}
