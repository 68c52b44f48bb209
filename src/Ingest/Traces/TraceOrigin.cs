using System.Buffers.Binary;

namespace X2Stream.Ingest.Traces;

/// <summary>The messages of a trace that are read.</summary>
internal enum TracedKind : byte
{
    Other,
    X2ap,
    MeasurementReport,
    RrcReconfiguration,
}

/// <summary>
/// Where a trace says that a message was seen. Nothing in it names a subscriber. With the cell's name and the message
/// after it, it is the payload of a <see cref="Messages.FeedItemKind.Traced"/> item.
/// </summary>
internal record struct TraceOrigin()
{
    public const int Bytes = 32, MostNameBytes = 255, Unknown = -1;

    /// <summary>Checkpoints hold these bytes.</summary>
    private const byte Version = 1;

    /// <summary>A hash of the name of the eNB that wrote the trace, and one of <c>traceRecSessionRef</c>.</summary>
    public long Writer, Session;

    /// <summary>The numbers in the names of the eNB and the cell.</summary>
    public int Enb = Unknown, Cell = Unknown;

    /// <summary>The MCC and MNC, a digit to four bits, with 15 before a two-digit MNC.</summary>
    public int Plmn = Unknown;
    public TracedKind Kind;

    public static bool TryRead(
        ReadOnlySpan<byte> payload, out TraceOrigin origin, out ReadOnlySpan<byte> cellName, out ReadOnlySpan<byte> rest)
    {
        bool isGood = payload is [Version, > 0 and <= (byte)TracedKind.RrcReconfiguration, var nameBytes, ..]
            && payload.Length >= Bytes + nameBytes;
        cellName = isGood ? payload.Slice(Bytes, payload[2]) : [];
        rest = isGood ? payload[(Bytes + cellName.Length)..] : [];
        origin = !isGood ? default : new TraceOrigin
        {
            Kind = (TracedKind)payload[1],
            Plmn = BinaryPrimitives.ReadInt32BigEndian(payload[4..]),
            Enb = BinaryPrimitives.ReadInt32BigEndian(payload[8..]),
            Cell = BinaryPrimitives.ReadInt32BigEndian(payload[12..]),
            Writer = BinaryPrimitives.ReadInt64BigEndian(payload[16..]),
            Session = BinaryPrimitives.ReadInt64BigEndian(payload[24..]),
        };
        return isGood;
    }

    /// <summary>Writes <see cref="Bytes"/> and the name.</summary>
    public readonly void Write(Span<byte> into, ReadOnlySpan<byte> cellName)
    {
        (into[0], into[1], into[2], into[3]) = (Version, (byte)Kind, (byte)cellName.Length, 0);
        BinaryPrimitives.WriteInt32BigEndian(into[4..], Plmn);
        BinaryPrimitives.WriteInt32BigEndian(into[8..], Enb);
        BinaryPrimitives.WriteInt32BigEndian(into[12..], Cell);
        BinaryPrimitives.WriteInt64BigEndian(into[16..], Writer);
        BinaryPrimitives.WriteInt64BigEndian(into[24..], Session);
        cellName.CopyTo(into[Bytes..]);
    }
}
