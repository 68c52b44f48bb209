using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Json;

namespace X2Stream.Decode;

/// <summary>
/// The JSON of one PDU. Nearly all of it is ASN.1 identifiers and hex, which need no escaping, so this is several times
/// as fast as <see cref="Utf8JsonWriter"/>. Every value gets a comma, and a closing bracket takes the last one's place.
/// </summary>
internal sealed class JsonText
{
    private const int LongestNumber = 20;

    private byte[] _bytes = new byte[1 << 12];
    private int _length;

    /// <summary>The one whole value that was written.</summary>
    public ReadOnlySpan<byte> Value => _bytes.AsSpan(0, _length - 1);

    public void Clear() => _length = 0;

    public void Open(char bracket) => Extend(1)[0] = (byte)bracket;

    public void Close(char bracket)
    {
        _length -= _bytes[_length - 1] == ',' ? 1 : 0;
        Span<byte> room = Extend(2);
        (room[0], room[1]) = ((byte)bracket, (byte)',');
    }

    public void Member(string identifier) => Ascii.FromUtf16(identifier, Quotes(identifier.Length, ':'), out _);

    public void Identifier(string identifier) => Ascii.FromUtf16(identifier, Quotes(identifier.Length, ','), out _);

    public void Hex(ReadOnlySpan<byte> bytes) => Convert.TryToHexString(bytes, Quotes(2 * bytes.Length, ','), out _);

    /// <summary>Any text, escaped.</summary>
    public void Text(string text)
    {
        ReadOnlySpan<byte> escaped = JsonEncodedText.Encode(text).EncodedUtf8Bytes;
        escaped.CopyTo(Quotes(escaped.Length, ','));
    }

    /// <summary>A word of JSON's own.</summary>
    public void Literal(ReadOnlySpan<byte> word)
    {
        Span<byte> room = Extend(word.Length + 1);
        word.CopyTo(room);
        room[^1] = (byte)',';
    }

    public void Number<T>(T number)
        where T : struct, IUtf8SpanFormattable
    {
        Span<byte> room = Extend(LongestNumber + 1);
        number.TryFormat(room, out int length, default, CultureInfo.InvariantCulture);
        room[length] = (byte)',';
        _length -= LongestNumber - length;
    }

    /// <summary>Writes a pair of quotes and what follows them, and gives the room between them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<byte> Quotes(int length, char after)
    {
        Span<byte> room = Extend(length + 3);
        (room[0], room[^2], room[^1]) = ((byte)'"', (byte)'"', (byte)after);
        return room.Slice(1, length);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<byte> Extend(int length)
    {
        if (length > _bytes.Length - _length)
        {
            Array.Resize(ref _bytes, (int)Math.Min(Array.MaxLength, 2L * (_length + length)));
        }

        return _bytes.AsSpan((_length += length) - length, length);
    }
}
