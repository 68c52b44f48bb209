using System.Buffers;
using System.Buffers.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using Apache.Arrow;
using X2Stream.Sink.Columnar;

namespace X2Stream.Sink.Formats;

/// <summary>How values are spelt in CSV and JSON.</summary>
internal static class ValueText
{
    public const int MaxNumberLength = 40;

    private static readonly long EarliestUs = -DateTime.UnixEpoch.Ticks / TimeSpan.TicksPerMicrosecond;
    private static readonly long LatestUs =
        (DateTime.MaxValue - DateTime.UnixEpoch).Ticks / TimeSpan.TicksPerMicrosecond;

    private static readonly SearchValues<byte> PlainInJson = SearchValues.Create(
        " !#$%&'()*+,-./0123456789:;<=>?@ABCDEFGHIJKLMNOPQRSTUVWXYZ[]^_`abcdefghijklmnopqrstuvwxyz{|}~"u8);

    /// <summary>A damaged capture can hold any time; RFC 3339 has only the years up to 9999.</summary>
    public static DateTime ToDateTime(long microseconds) =>
        DateTime.UnixEpoch.AddTicks(Math.Clamp(microseconds, EarliestUs, LatestUs) * TimeSpan.TicksPerMicrosecond);

    /// <summary>RFC 3339 in UTC with six decimals.</summary>
    public static int FormatTime(long microseconds, Span<byte> utf8)
    {
        // The round-trip format has a seventh decimal, whose place the zone takes.
        Utf8Formatter.TryFormat(ToDateTime(microseconds), utf8, out int length, 'O');
        utf8[length - 2] = (byte)'Z';
        return length - 1;
    }

    public static void AddTime(this ByteBuffer text, long microseconds)
    {
        int length = FormatTime(microseconds, text.Room(MaxNumberLength));
        text.Length += length;
    }

    public static void AddInteger(this ByteBuffer text, long value)
    {
        Utf8Formatter.TryFormat(value, text.Room(MaxNumberLength), out int length);
        text.Length += length;
    }

    /// <summary>The shortest text that reads back the same, and that no reader takes for an integer.</summary>
    public static void AddReal(this ByteBuffer text, double value)
    {
        Span<byte> room = text.Room(MaxNumberLength);
        Utf8Formatter.TryFormat(value, room, out int length);
        text.Length += length;
        if (double.IsFinite(value) && !room[..length].ContainsAny((byte)'.', (byte)'E'))
        {
            text.AddRange(".0"u8);
        }
    }

    public static void AddJsonArray(this ByteBuffer text, ListArray lists, int row)
    {
        ReadOnlySpan<int> items =
            ((Int32Array)lists.Values).Values[lists.ValueOffsets[row]..lists.ValueOffsets[row + 1]];
        text.Add((byte)'[');
        for (int i = 0; i < items.Length; i++)
        {
            text.AddRange(i > 0 ? ","u8 : []);
            text.AddInteger(items[i]);
        }

        text.Add((byte)']');
    }

    public static void AddJsonString(this ByteBuffer text, ReadOnlySpan<byte> utf8)
    {
        text.Add((byte)'"');
        text.AddRange(utf8.ContainsAnyExcept(PlainInJson)
            ? JsonEncodedText.Encode(utf8, JavaScriptEncoder.UnsafeRelaxedJsonEscaping).EncodedUtf8Bytes
            : utf8);
        text.Add((byte)'"');
    }

    public static void AddJsonTime(this ByteBuffer text, long microseconds)
    {
        text.Add((byte)'"');
        text.AddTime(microseconds);
        text.Add((byte)'"');
    }

    /// <summary>JSON has no infinity and no NaN; they become null.</summary>
    public static void AddJsonReal(this ByteBuffer text, double value)
    {
        if (double.IsFinite(value))
        {
            text.AddReal(value);
        }
        else
        {
            text.AddRange("null"u8);
        }
    }
}
