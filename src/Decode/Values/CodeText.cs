using System.Text;

namespace X2Stream.Decode.Values;

/// <summary>
/// Writes the text for a code into at least <see cref="CodeText.MaxLength"/> bytes, and gives its length.
/// </summary>
internal delegate int CodeFormatter(long code, Span<byte> utf8);

/// <summary>Cells, causes and the like travel as numbers, and become text only at the edge.</summary>
internal static class CodeText
{
    public const int MaxLength = 128;

    public static string Of(long code, CodeFormatter formatter)
    {
        Span<byte> utf8 = stackalloc byte[MaxLength];
        return Encoding.UTF8.GetString(utf8[..formatter(code, utf8)]);
    }

    public static int Hex(long code, Span<byte> utf8)
    {
        System.Buffers.Text.Utf8Formatter.TryFormat(code, utf8, out int length, new('x', 16));
        return length;
    }
}
