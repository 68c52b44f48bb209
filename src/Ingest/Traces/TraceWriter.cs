using System.Buffers;
using System.Buffers.Binary;
using X2Stream.Ingest.Archives;
using X2Stream.Ingest.Captures;
using X2Stream.Ingest.Messages;

namespace X2Stream.Ingest.Traces;

/// <summary>
/// Gathers a trace's records, and writes them in time order as a capture of exported PDUs. A trace that is too large
/// to sort in memory becomes several, which are merged as any captures are.
/// </summary>
internal sealed class TraceWriter
{
    private const int MostBytes = 8 << 20, MostRecords = 200_000, WriteBytes = 64 << 10;

    private readonly List<Record> _records = [];
    private readonly ArrayBufferWriter<byte> _messages = new(), _output = new();

    public bool IsFull => _messages.WrittenCount >= MostBytes || _records.Count >= MostRecords;

    public void Add(long time, long session, TracedCell cell, TracedKind kind, ReadOnlySpan<byte> message)
    {
        _records.Add(new Record(time, _records.Count, session, cell, kind, _messages.WrittenCount, message.Length));
        _messages.Write(message);
    }

    /// <summary>Makes a capture of the records so far. Equal times keep their order.</summary>
    public void Flush(string name, TraceOrigin file, Unpacked result)
    {
        try
        {
            long start = result.Room.Length;
            _records.Sort(static (a, b) => a.Time != b.Time ? a.Time.CompareTo(b.Time) : a.Number - b.Number);
            _output.Write(PcapFormat.FileHeader(WholeMessages.LinkType));
            foreach (Record record in _records)
            {
                Write(record, file with { Session = record.Session, Cell = record.Cell.Number, Kind = record.Kind });
                if (_output.WrittenCount >= WriteBytes)
                {
                    result.Room.Append(_output.WrittenSpan);
                    _output.ResetWrittenCount();
                }
            }

            result.Room.Append(_output.WrittenSpan);
            result.AddCapture(name, start);
        }
        finally
        {
            _records.Clear();
            _messages.ResetWrittenCount();
            _output.ResetWrittenCount();
        }
    }

    /// <summary>Wireshark's names, so that it can show a copy of the record.</summary>
    private static ReadOnlySpan<byte> DissectorOf(TracedKind kind) => kind switch
    {
        TracedKind.X2ap => "x2ap"u8,
        TracedKind.MeasurementReport => "lte-rrc.ul.dcch\0"u8,
        TracedKind.RrcReconfiguration => "lte-rrc.dl.dcch\0"u8,
        _ => "data"u8,
    };

    private static Span<byte> Tag(ref Span<byte> into, int tag, int length)
    {
        BinaryPrimitives.WriteInt32BigEndian(into, tag << 16 | length);
        Span<byte> value = into.Slice(4, length);
        into = into[(4 + length)..];
        return value;
    }

    private void Write(in Record record, in TraceOrigin origin)
    {
        ReadOnlySpan<byte> dissector = DissectorOf(record.Kind);
        int originBytes = record.Kind == TracedKind.Other ? 0 : (TraceOrigin.Bytes + record.Cell.Name.Length + 3) & ~3;
        int length = 4 + dissector.Length + (originBytes > 0 ? 4 + originBytes : 0) + 4 + record.Length;
        Span<byte> into = _output.GetSpan(PcapFormat.RecordHeaderBytes + length);
        PcapFormat.WriteRecordHeader(into, record.Time, length, length);
        into = into[PcapFormat.RecordHeaderBytes..];
        dissector.CopyTo(Tag(ref into, WholeMessages.ProtocolName, dissector.Length));
        if (originBytes > 0)
        {
            Span<byte> value = Tag(ref into, WholeMessages.Origin, originBytes);
            value.Clear();
            origin.Write(value, record.Cell.Name);
        }

        Tag(ref into, WholeMessages.EndOfTags, 0);
        _messages.WrittenSpan.Slice(record.Offset, record.Length).CopyTo(into);
        _output.Advance(PcapFormat.RecordHeaderBytes + length);
    }

    private readonly record struct Record(
        long Time, int Number, long Session, TracedCell Cell, TracedKind Kind, int Offset, int Length);
}
