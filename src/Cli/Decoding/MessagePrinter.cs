using System.Buffers;
using System.Text.Encodings.Web;
using System.Text.Json;
using X2Stream.Decode;
using X2Stream.Decode.X2ap;

namespace X2Stream.Cli.Decoding;

/// <summary>Writes the JSON lines of <c>decode</c>, and counts what it wrote and left out.</summary>
internal sealed class MessagePrinter : IDisposable
{
    private const int FlushBytes = 64 << 10;
    private const int MaxIdsNamed = 20;

    private readonly X2apJson _decoder;
    private readonly MessageFilter _filter;
    private readonly Stream _output;
    private readonly ArrayBufferWriter<byte> _pending = new();
    private readonly Utf8JsonWriter _json;
    private long _printed;
    private long _errors;
    private long _filtered;
    private long _unreadable;

    public MessagePrinter(X2apJson decoder, MessageFilter filter, Stream output)
    {
        _decoder = decoder;
        _filter = filter;
        _output = output;
        _json = new Utf8JsonWriter(_pending, new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping });
    }

    /// <summary>Prints a PDU that passes the filter, after the fields that say where it came from.</summary>
    public void Print<TOrigin>(ReadOnlySpan<byte> pdu, TOrigin origin, Action<Utf8JsonWriter, TOrigin> writeOrigin)
    {
        bool? wanted = _filter.Wants(pdu);
        _unreadable += wanted is null ? 1 : 0;
        _filtered += wanted is false ? 1 : 0;
        if (wanted is true)
        {
            _json.WriteStartObject();
            writeOrigin(_json, origin);
            EndLine(_decoder.WriteFields(pdu, _json));
        }
    }

    public void PrintBadLine(long line, string error)
    {
        if (!_filter.WantsAll)
        {
            _unreadable++;
            return;
        }

        _json.WriteStartObject();
        _json.WriteNumber("line", line);
        _json.WriteString("error", error);
        EndLine(decoded: false);
    }

    public void Flush()
    {
        _output.Write(_pending.WrittenSpan);
        _pending.ResetWrittenCount();
    }

    /// <summary>What the user should know at the end; nothing if all was plain.</summary>
    public List<string> Summary()
    {
        List<string> lines = [];
        if (_printed == 0)
        {
            long seen = _filtered + _unreadable;
            lines.Add(seen == 0 ? "the input has no X2AP message" : $"no message matches --message, of {seen} read");
        }

        if (_errors > 0)
        {
            lines.Add($"could not be decoded: {_errors} of {_printed}");
        }

        if (_unreadable > 0)
        {
            lines.Add($"too broken to tell their type, so left out by --message: {_unreadable}");
        }

        lines.AddRange(_decoder.Notes.GroupBy(note => note.Key.Kind).OrderBy(group => group.Key).Select(Describe));
        return lines;
    }

    public void Dispose()
    {
        _json.Dispose();
        _output.Dispose();
    }

    private static string Describe(IGrouping<NoteKind, KeyValuePair<DecodeNote, long>> notes)
    {
        string what = notes.Key switch
        {
            NoteKind.UnknownIe => "unknown IEs",
            NoteKind.UnknownProcedure => "messages of unknown procedures",
            NoteKind.UnknownPduKind => "PDUs of an unknown kind",
            NoteKind.UnknownEnumerationValue => "unknown enumeration values",
            NoteKind.UnknownAlternative => "unknown choice alternatives",
            NoteKind.UnknownAddition => "unknown extension additions",
            NoteKind.MisfitBoundIe => "values that do not fit their --ie type",
            _ => "values followed by extra bytes",
        };
        string[] ids =
        [
            .. notes.Where(note => note.Key.Id >= 0).OrderByDescending(note => note.Value).ThenBy(note => note.Key.Id)
                .Select(note => $"{Name(note.Key)}: {note.Value}"),
        ];
        string more = ids.Length > MaxIdsNamed ? $", and {ids.Length - MaxIdsNamed} more" : "";
        string detail = ids.Length == 0 ? "" : $" ({string.Join(", ", ids.Take(MaxIdsNamed))}{more})";
        return $"{what}: {notes.Sum(note => note.Value)}{detail}";
    }

    private static string Name(DecodeNote note) =>
        note.Kind == NoteKind.UnknownProcedure ? $"code {note.Id}"
        : IeId.NameOf(note.Id) is { } name ? $"id {note.Id}, {name} out of place"
        : $"id {note.Id}";

    private void EndLine(bool decoded)
    {
        _printed++;
        _errors += decoded ? 0 : 1;
        _json.WriteEndObject();
        _json.Flush();
        _json.Reset();
        _pending.Write("\n"u8);
        if (_pending.WrittenCount >= FlushBytes)
        {
            Flush();
        }
    }
}
