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
/// Where a trace says that a message was seen. Nothing in it names a subscriber. With the message after it, it is the
/// payload of a <see cref="Messages.FeedItemKind.Traced"/> item.
/// </summary>
/// <param name="Kind">What the message is.</param>
/// <param name="Writer">The same for all traces of one eNB.</param>
/// <param name="Session">The number in <c>traceRecSessionRef</c>, or a hash of it.</param>
/// <param name="Enb">What <see cref="ITraceLocator.Locate"/> gave.</param>
/// <param name="Cell">What <see cref="ITraceLocator.CellOf"/> gave.</param>
/// <param name="End">The time of the file's last record.</param>
internal readonly record struct TraceOrigin(
    TracedKind Kind, long Writer = 0, long Session = 0, long Enb = 0, long Cell = 0, long End = long.MaxValue)
{
    public const int Bytes = 44;

    /// <summary>Checkpoints hold these bytes.</summary>
    private const byte Version = 1;

    public static bool Begins(ReadOnlySpan<byte> bytes) =>
        bytes is [Version, <= (byte)TracedKind.RrcReconfiguration, ..] && bytes.Length >= Bytes;

    public static TraceOrigin Read(ReadOnlySpan<byte> bytes) =>
        new((TracedKind)bytes[1], Word(bytes, 0), Word(bytes, 1), Word(bytes, 2), Word(bytes, 3), Word(bytes, 4));

    public void Write(Span<byte> into)
    {
        (into[0], into[1], into[2], into[3]) = (Version, (byte)Kind, 0, 0);
        ReadOnlySpan<long> words = [Writer, Session, Enb, Cell, End];
        for (int i = 0; i < words.Length; i++)
        {
            BinaryPrimitives.WriteInt64BigEndian(into[(4 + (8 * i))..], words[i]);
        }
    }

    private static long Word(ReadOnlySpan<byte> bytes, int index) =>
        BinaryPrimitives.ReadInt64BigEndian(bytes[(4 + (8 * index))..]);
}
