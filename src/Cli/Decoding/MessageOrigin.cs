using System.Text.Json;
using X2Stream.Ingest.Messages;
using X2Stream.Ingest.Traces;
using X2Stream.Sink.Formats;

namespace X2Stream.Cli.Decoding;

/// <summary>Where a message came from: a frame and its endpoints, a place in a trace, or a line of hex.</summary>
internal readonly record struct MessageOrigin(
    FeedItem Item, string? File, JsonEncodedText[]? Ends, TraceOrigin Trace = default)
{
    public long? Line { get; init; }

    /// <summary>Why the line holds no PDU.</summary>
    public string? Error { get; init; }

    public void Write(Utf8JsonWriter json)
    {
        if (Line is { } line)
        {
            json.WriteNumber("line"u8, line);
        }
        else
        {
            WriteFrame(json);
        }

        if (Error is not null)
        {
            json.WriteString("error"u8, Error);
        }
    }

    private void WriteFrame(Utf8JsonWriter json)
    {
        Span<byte> time = stackalloc byte[ValueText.MaxNumberLength];
        json.WriteString("time"u8, time[..ValueText.FormatTime(Math.Max(Item.Time, 0), time)]);
        if (File is not null)
        {
            json.WriteString("file"u8, File);
        }

        json.WriteNumber("frame"u8, Item.Frame);
        if (Ends is not null)
        {
            json.WriteString("source"u8, Ends[Item.Side]);
            json.WriteString("destination"u8, Ends[1 - Item.Side]);
        }
        else if (Trace.Writer != 0)
        {
            json.WriteString("enb"u8, Trace.Enb == 0 ? null : $"{new NodeId(Trace.Enb)}");
            json.WriteString("cell"u8, Trace.Cell == 0 ? null : $"{new CellId(Trace.Cell)}");
            json.WriteString("session"u8, $"{Trace.Session:X4}");
        }
    }
}
