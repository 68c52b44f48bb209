using System.Buffers;
using System.Globalization;
using System.Text;
using System.Xml;
using X2Stream.Ingest.Archives;
using X2Stream.Ingest.Inputs;

namespace X2Stream.Ingest.Traces;

/// <summary>
/// Reads an XML trace file (TS 32.423 annex A) in one pass. It looks only at what it needs, so the <c>ue</c> element
/// and the messages of S1AP and NAS, which name subscribers, go no further. No message quotes the file.
/// </summary>
internal sealed class TraceReader(
    string name, PeekableStream content, Unpacked result, TraceWriter records, ITraceLocator? locator)
{
    private const int MostDepth = 32, MostMessageBytes = 512 << 10, MostCells = 1024, MostNameLength = 512;
    private const long LatestTime = uint.MaxValue * 1_000_000L;

    private static readonly XmlReaderSettings Settings = new()
    {
        DtdProcessing = DtdProcessing.Ignore,
        XmlResolver = null,
        CheckCharacters = false,
        IgnoreComments = true,
        IgnoreProcessingInstructions = true,
        IgnoreWhitespace = true,
    };

    private readonly HashSet<string> _cells = [];
    private readonly XmlText _text = new(), _name = new();
    private TraceHeader _header = new(name);
    private byte[] _message = new byte[1024];
    private string _cell = "";
    private TracedProtocol _function;
    private long _begin = -1, _time, _session, _withoutTime, _withoutHex;
    private bool _isTrace, _inMessage, _hasRecord;

    static TraceReader() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    /// <summary>Whether it is XML, in UTF-8 or UTF-16.</summary>
    public static bool MayBegin(ReadOnlySpan<byte> start) =>
        start.TrimStart((ReadOnlySpan<byte>)[0xEF, 0xBB, 0xBF, 0xFE, 0xFF, 0, 9, 10, 13, 32]) is [(byte)'<', ..];

    public void Read()
    {
        // XML allows nothing before its declaration, but editors do.
        while (content.Peek(2) is [9 or 10 or 13 or 32, not 0])
        {
            content.ReadByte();
        }

        try
        {
            using var stream = new NodeLimitStream(content);
            using var xml = XmlReader.Create(stream, Settings);
            _isTrace = xml.MoveToContent() == XmlNodeType.Element && xml.LocalName == "traceCollecFile";
            while (_isTrace && xml.Read())
            {
                stream.NoteNode();
                if (xml.NodeType == XmlNodeType.Element)
                {
                    ReadElement(xml);
                }
                else if (xml.NodeType == XmlNodeType.EndElement && xml.LocalName == "msg")
                {
                    EndMessage();
                }
            }
        }
        catch (XmlException error) when (_isTrace)
        {
            throw content.HasEnded
                ? new EndOfStreamException()
                : new InvalidDataException($"the trace is no well-formed XML in line {error.LineNumber}, column "
                    + $"{error.LinePosition}, or uses an entity there");
        }
        catch (XmlException)
        {
            result.IsCut |= content.HasEnded;
        }
        finally
        {
            Finish();
        }
    }

    private void ReadElement(XmlReader xml)
    {
        switch (xml.Depth > MostDepth ? null : xml.LocalName)
        {
            case null:
                throw new InvalidDataException($"the trace nests its elements more than {MostDepth} deep");
            case "msg":
                BeginMessage(xml);
                break;
            case "target" or "initiator" when _text.OfAttribute(xml, "type").Contains(
                "cell", StringComparison.OrdinalIgnoreCase):
                _cell = CellOf(_text.Of(xml));
                break;
            case "rawMsg" when _inMessage:
                ReadRawMessage(xml);
                break;
            case "traceRecSession":
                _session = TraceNames.SessionOf(_text.OfAttribute(xml, "traceRecSessionRef"));
                break;
            case "MCC" when _header.Mcc == "":
                _header = _header with { Mcc = _text.Of(xml).ToString() };
                break;
            case "MNC" when _header.Mnc == "":
                _header = _header with { Mnc = _text.Of(xml).ToString() };
                break;
            case "fileSender":
                _header = _header with { Sender = _text.OfAttribute(xml, "elementDn").ToString() };
                break;
            case "traceCollec" when _text.OfAttribute(xml, "beginTime") is [_, ..] begin:
                ReadBeginTime(begin.ToString());
                break;
        }
    }

    private void ReadBeginTime(string text)
    {
        CultureInfo invariant = CultureInfo.InvariantCulture;
        if (DateTimeOffset.TryParse(text, invariant, DateTimeStyles.AssumeUniversal, out DateTimeOffset begin))
        {
            _time = _begin = (begin - DateTimeOffset.UnixEpoch).Ticks / TimeSpan.TicksPerMicrosecond;
            if (DateTime.TryParse(text, invariant, out DateTime local) && local.Kind == DateTimeKind.Unspecified)
            {
                result.Warnings.Add((name, "its beginTime has no time zone, and is taken as UTC."));
            }
        }
    }

    private void BeginMessage(XmlReader xml)
    {
        if (_begin is < 0 or > LatestTime)
        {
            throw new InvalidDataException("the trace has no beginTime that is a time from 1970 to 2105");
        }

        (_inMessage, _hasRecord, _cell) = (true, false, "");
        _name.OfAttribute(xml, "name");
        _function = TraceNames.ProtocolOf(_text.OfAttribute(xml, "function"));
        Span<char> change = _text.OfAttribute(xml, "changeTime");
        change.Replace(',', '.');
        if (double.TryParse(change, NumberStyles.Float, CultureInfo.InvariantCulture, out double seconds)
            && _begin + Math.Round(seconds * 1e6) is >= 0 and <= LatestTime and var time)
        {
            _time = (long)time;
        }
        else
        {
            _withoutTime++;
        }

        if (xml.IsEmptyElement)
        {
            EndMessage();
        }
    }

    private void ReadRawMessage(XmlReader xml)
    {
        ReadOnlySpan<char> protocol = _text.OfAttribute(xml, "protocol");
        TracedKind kind = TraceNames.KindOf(protocol.IsEmpty ? _function : TraceNames.ProtocolOf(protocol), _name.Last);
        int length = kind == TracedKind.X2ap || (kind != TracedKind.Other && locator is not null)
            ? ReadHex(_text.Of(xml))
            : 0;
        if (length > 0 && locator is not null)
        {
            length = locator.Note(kind, _cell, _session, _message.AsSpan(0, length));
        }

        records.Add(_time, _session, _cell, length > 0 ? kind : TracedKind.Other, _message.AsSpan(0, length));
        _hasRecord = true;
    }

    /// <summary>A message without bytes still shows that the trace was running.</summary>
    private void EndMessage()
    {
        if (!_hasRecord)
        {
            _withoutHex += _function == TracedProtocol.X2ap ? 1 : 0;
            records.Add(_time, _session, _cell, TracedKind.Other, []);
        }

        _inMessage = false;
        if (records.IsFull)
        {
            records.Flush(_header, locator, result);
        }
    }

    private int ReadHex(ReadOnlySpan<char> text)
    {
        if (text.Length / 2 >= _message.Length)
        {
            _message = new byte[Math.Min(text.Length, MostMessageBytes)];
        }

        if (Convert.FromHexString(text, _message, out _, out int length) != OperationStatus.Done
            && Convert.FromHexString(Digits(text.ToString()), _message, out _, out length) != OperationStatus.Done)
        {
            length = 0;
        }

        _withoutHex += length == 0 ? 1 : 0;
        return length;

        static string Digits(string text) => string.Concat(text.Replace("0x", "").Where(c => !char.IsWhiteSpace(c)));
    }

    /// <summary>The records share each name.</summary>
    private string CellOf(ReadOnlySpan<char> text)
    {
        if (!_cells.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(text, out string? cell)
            && _cells.Count < MostCells && text.Length <= MostNameLength)
        {
            _cells.Add(cell = text.ToString());
        }

        return cell ?? "";
    }

    private void Finish()
    {
        if (!_isTrace)
        {
            result.Skipped.Add((name, "this is XML, but no TS 32.423 trace, whose first element is traceCollecFile"));
            return;
        }

        records.Flush(_header, locator, result);
        result.Warnings.AddRange(locator?.Warnings.Select(warning => (name, warning)) ?? []);
        if (_withoutTime > 0)
        {
            result.Warnings.Add(
                (name, $"messages without a usable changeTime took the time of the one before: {_withoutTime}."));
        }

        if (_withoutHex > 0)
        {
            result.Warnings.Add((name, $"messages were left out for want of a rawMsg in hex: {_withoutHex}. "
                + "Trace at maximum depth."));
        }
    }
}
