using System.Buffers;
using System.Buffers.Binary;
using System.IO.Hashing;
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
    private readonly XxHash3 _written = new();
    private bool _isOutOfOrder;

    public bool IsFull => _messages.WrittenCount >= MostBytes || _records.Count >= MostRecords;

    public void Add(long time, long session, string cell, TracedKind kind, ReadOnlySpan<byte> message)
    {
        _isOutOfOrder = _records is [.., var last] && (_isOutOfOrder || time < last.Time);
        _records.Add(new Record(time, _records.Count, session, cell, kind, _messages.WrittenCount, message.Length));
        _messages.Write(message);
    }

    /// <summary>Makes a capture of the records so far. Equal times keep their order.</summary>
    public void Flush(TraceHeader header, ITraceLocator? locator, Unpacked result)
    {
        try
        {
            (long start, long enb) = (result.Room.Length, locator?.Locate(header) ?? 0);
            if (_isOutOfOrder)
            {
                _records.Sort(static (a, b) => a.Time != b.Time ? a.Time.CompareTo(b.Time) : a.Number - b.Number);
            }

            _output.Write(PcapFormat.FileHeader(WholeMessages.LinkType));
            var file = new TraceOrigin(
                TracedKind.Other, TraceNames.WriterOf(header, enb), Enb: enb, End: _records.LastOrDefault().Time);

            // The first record tells how long the trace lasts, whatever its protocol.
            TraceOrigin? first = file;
            foreach (Record record in _records)
            {
                Write(record, record.Kind == TracedKind.Other ? first : file with
                {
                    Kind = record.Kind,
                    Session = record.Session,
                    Cell = locator?.CellOf(record.Kind, record.Cell, record.Session) ?? 0,
                });
                first = null;
                if (_output.WrittenCount >= WriteBytes)
                {
                    Append(result.Room);
                }
            }

            Append(result.Room);
            long hash = (long)_written.GetCurrentHashAsUInt64();
            result.AddCapture(header.File, start, _records.Count == 0 ? null : (hash, file.End));
        }
        finally
        {
            _written.Reset();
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

    private void Append(TempFile room)
    {
        room.Append(_output.WrittenSpan);
        _written.Append(_output.WrittenSpan);
        _output.ResetWrittenCount();
    }

    private void Write(in Record record, in TraceOrigin? origin)
    {
        ReadOnlySpan<byte> dissector = DissectorOf(record.Kind);
        int length = 4 + dissector.Length + (origin is null ? 0 : 4 + TraceOrigin.Bytes) + 4 + record.Length;
        Span<byte> into = _output.GetSpan(PcapFormat.RecordHeaderBytes + length);
        PcapFormat.WriteRecordHeader(into, record.Time, length, length);
        into = into[PcapFormat.RecordHeaderBytes..];
        dissector.CopyTo(Tag(ref into, WholeMessages.ProtocolName, dissector.Length));
        origin?.Write(Tag(ref into, WholeMessages.Origin, TraceOrigin.Bytes));
        Tag(ref into, WholeMessages.EndOfTags, 0);
        _messages.WrittenSpan.Slice(record.Offset, record.Length).CopyTo(into);
        _output.Advance(PcapFormat.RecordHeaderBytes + length);
    }

    private readonly record struct Record(
        long Time, int Number, long Session, string Cell, TracedKind Kind, int Offset, int Length);
}
