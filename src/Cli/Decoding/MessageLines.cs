using System.Buffers;
using System.Runtime.InteropServices;
using System.Text.Encodings.Web;
using System.Text.Json;
using X2Stream.Decode;

namespace X2Stream.Cli.Decoding;

/// <summary>A reused batch of messages, which one thread turns into lines. It counts over all its uses.</summary>
internal sealed class MessageLines(X2apJson decoder, MessageFilter filter)
{
    /// <summary>Their JSON is about twenty times as long, and should stay in the second-level cache.</summary>
    private const int FullBytes = 24 << 10, FullMessages = 1024;

    private readonly List<(MessageOrigin Origin, Range Pdu)> _messages = [];
    private readonly ArrayBufferWriter<byte> _pdus = new(), _lines = new();

    public bool IsEmpty => _messages.Count == 0;

    public bool IsFull => _pdus.WrittenCount >= FullBytes || _messages.Count >= FullMessages;

    public long Printed { get; private set; }

    public long Errors { get; private set; }

    public long Filtered { get; private set; }

    /// <summary>Too broken for the filter to tell their type.</summary>
    public long Unreadable { get; private set; }

    public Dictionary<DecodeNote, long> Notes => decoder.Notes;

    public void Add(ReadOnlySpan<byte> pdu, in MessageOrigin origin)
    {
        _messages.Add((origin, _pdus.WrittenCount..(_pdus.WrittenCount + pdu.Length)));
        _pdus.Write(pdu);
    }

    /// <summary>Empties the batch. Its lines are valid until the next call.</summary>
    public ReadOnlyMemory<byte> Format()
    {
        _lines.ResetWrittenCount();
        using var json = new Utf8JsonWriter(
            _lines, new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping, SkipValidation = true });
        foreach (ref readonly (MessageOrigin Origin, Range Pdu) message in CollectionsMarshal.AsSpan(_messages))
        {
            Format(_pdus.WrittenSpan[message.Pdu], message.Origin, json);
        }

        _messages.Clear();
        _pdus.ResetWrittenCount();
        return _lines.WrittenMemory;
    }

    private void Format(ReadOnlySpan<byte> pdu, in MessageOrigin origin, Utf8JsonWriter json)
    {
        bool? wanted = origin.Error is null || filter.WantsAll ? filter.Wants(pdu) : null;
        Unreadable += wanted is null ? 1 : 0;
        Filtered += wanted is false ? 1 : 0;
        if (wanted is true)
        {
            json.WriteStartObject();
            origin.Write(json);
            Errors += origin.Error is null && decoder.WriteFields(pdu, json) ? 0 : 1;
            Printed++;
            json.WriteEndObject();
            json.Flush();
            json.Reset();
            _lines.Write("\n"u8);
        }
    }
}
