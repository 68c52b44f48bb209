using System.Text.Json;
using X2Stream.Decode.X2ap;

namespace X2Stream.Decode;

/// <summary>Writes PDUs by the JSON Encoding Rules (ITU-T X.697). Keep one for each thread.</summary>
internal sealed partial class X2apJson
{
    /// <summary>How many gateway wrappers around one message are opened. Real traffic has one.</summary>
    public const int MaxWrappers = 4;

    private static readonly string[] KindNames = ["initiatingMessage", "successfulOutcome", "unsuccessfulOutcome"];

    private readonly IeBindings _bindings;
    private readonly bool _showKeys;
    private readonly RadioJson? _radio;
    private readonly int _wrappers;
    private readonly PerContext _context = new();
    private readonly PerContext _probe = new();

    // A PDU is written here first, as an error may come at its very end.
    private readonly JsonText _text = new();
    private readonly List<DecodeNote> _notes = [];
    private X2apJson? _inner;
    private Rendered _last;

    public X2apJson(IeBindings bindings, bool showKeys = false, bool addRadio = false)
        : this(bindings, showKeys, addRadio, 0, [])
    {
    }

    private X2apJson(
        IeBindings bindings, bool showKeys, bool addRadio, int wrappers, Dictionary<DecodeNote, long> notes)
    {
        _radio = addRadio ? new RadioJson() : null;
        _bindings = bindings;
        _showKeys = showKeys;
        _wrappers = wrappers;
        Notes = notes;
    }

    /// <summary>Counts over all messages written without error. Ids have 16 bits, which bounds the table.</summary>
    public Dictionary<DecodeNote, long> Notes { get; }

    private X2apJson Inner => _inner ??= new X2apJson(_bindings, _showKeys, _radio is not null, _wrappers + 1, Notes);

    /// <summary>
    /// Adds to an open object <c>message</c> and <c>pdu</c>, and <c>wrapped</c> for what a gateway carries;
    /// or else <c>error</c>, and then returns false.
    /// </summary>
    public bool WriteFields(ReadOnlySpan<byte> pdu, Utf8JsonWriter json)
    {
        if (!Render(pdu))
        {
            json.WriteString("error", DescribeError());
            return false;
        }

        json.WriteString("message"u8, _last.Type.AsnName());
        json.WritePropertyName("pdu"u8);
        json.WriteRawValue(_text.Value, skipInputValidation: true);
        _radio?.Write(_last.Type, json);
        if (_last.TrailingBytes > 0)
        {
            json.WriteNumber("trailing_bytes", _last.TrailingBytes);
            _notes.Add(new DecodeNote(NoteKind.TrailingBytes));
        }

        foreach (DecodeNote note in _notes)
        {
            Notes[note] = Notes.GetValueOrDefault(note) + 1;
        }

        if (_last.Wrapped is { } wrapped)
        {
            json.WriteStartObject("wrapped");
            Inner.WriteFields(wrapped, json);
            json.WriteEndObject();
        }

        return true;
    }

    private bool Render(ReadOnlySpan<byte> pdu)
    {
        X2apMessage message = X2apMessage.Read(pdu, _context);
        if (_wrappers > MaxWrappers)
        {
            message.Body.Fail(PerError.TooDeep);
        }

        _last = new Rendered { Type = message.Type, TrailingBytes = message.TrailingBytes, FailedIe = -1 };
        _notes.Clear();
        _radio?.Clear();
        _text.Clear();
        if (!_context.Failed)
        {
            // A walk that fails leaves its brackets open; that text is never used.
            new Visitor(this, _text).Pdu(ref message);
        }

        return !_context.Failed;
    }

    /// <summary>Whether a wrapped PDU has a secret, or may have one that decoding cannot reach.</summary>
    private bool MayHoldSecret(ReadOnlySpan<byte> pdu) => Render(pdu)
        ? _last.HasSecret || _last.TrailingBytes >= Secrets.KeyBytes
        : pdu.Length >= Secrets.KeyBytes || Secrets.CanBeIn(_last.Type.Info().TypeId);

    private string DescribeError()
    {
        string type = _last.Type == MessageType.Unknown ? "" : $"{_last.Type.AsnName()}: ";
        string ie = _last.FailedIe < 0 ? "" : $", in IE {_last.FailedIe} ({IeId.NameOf(_last.FailedIe)})";
        return $"{type}{_context.Error.Describe()} at byte {_context.ErrorByte}{ie}";
    }

    private struct Rendered
    {
        public MessageType Type;
        public int TrailingBytes;
        public int FailedIe;
        public bool HasSecret;
        public byte[]? Wrapped;
    }
}
