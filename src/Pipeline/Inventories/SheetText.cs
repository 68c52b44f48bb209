using System.Text;
using System.Text.Unicode;

namespace X2Stream.Pipeline.Inventories;

/// <summary>Turns the bytes that a spreadsheet saved into text whose lines end with LF.</summary>
internal static class SheetText
{
    private const int WesternCodePage = 1252;

    private static readonly Encoding[] Marked =
    [
        Encoding.UTF32, new UTF32Encoding(bigEndian: true, byteOrderMark: true), Encoding.UTF8, Encoding.Unicode,
        Encoding.BigEndianUnicode,
    ];

    /// <summary>A byte order mark outranks <paramref name="encodingName"/>, which outranks a guess.</summary>
    public static string Decode(ReadOnlySpan<byte> bytes, string? encodingName, Action<string> warn)
    {
        Encoding? encoding = TakeMark(ref bytes) ?? Named(encodingName) ?? UnmarkedUtf16(bytes);
        string text = encoding is null or UTF8Encoding ? Utf8OrWestern(bytes, warn) : encoding.GetString(bytes);

        // DOS ends a file with Ctrl-Z, and joined files have byte order marks inside.
        return text.TrimEnd('\x1A', '\0').Replace("\uFEFF", "").Replace("\r\r\n", "\n").Replace("\r\n", "\n")
            .Replace('\r', '\n');
    }

    private static Encoding? TakeMark(ref ReadOnlySpan<byte> bytes)
    {
        foreach (Encoding encoding in Marked)
        {
            if (bytes.StartsWith(encoding.Preamble))
            {
                bytes = bytes[encoding.Preamble.Length..];
                return encoding;
            }
        }

        return null;
    }

    private static Encoding? Named(string? name)
    {
        try
        {
            return name is null
                ? null
                : CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw new InvalidDataException($"'{name}' is no known encoding. Name one as windows-1250 or shift_jis.");
        }
    }

    // An inventory is mostly digits and separators, so in UTF-16 many of its high bytes are zero.
    private static Encoding? UnmarkedUtf16(ReadOnlySpan<byte> bytes)
    {
        ReadOnlySpan<byte> start = bytes[..Math.Min(bytes.Length, 4096)];
        if (start.Count((byte)0) * 4 <= start.Length)
        {
            return null;
        }

        int oddZeros = 0;
        for (int i = 1; i < start.Length; i += 2)
        {
            oddZeros += start[i] == 0 ? 1 : 0;
        }

        return oddZeros * 2 > start.Count((byte)0) ? Encoding.Unicode : Encoding.BigEndianUnicode;
    }

    // Line by line, so that one line pasted from another file does not garble the rest.
    private static string Utf8OrWestern(ReadOnlySpan<byte> bytes, Action<string> warn)
    {
        var text = new StringBuilder(bytes.Length);
        Encoding western = CodePagesEncodingProvider.Instance.GetEncoding(WesternCodePage)!;
        bool warned = false;
        for (int number = 1; !bytes.IsEmpty; number++)
        {
            int end = bytes.IndexOfAny((byte)'\r', (byte)'\n');
            int length = end < 0 ? bytes.Length : end + (bytes[end..].StartsWith("\r\n"u8) ? 2 : 1);
            bool valid = Utf8.IsValid(bytes[..length]);
            string line = Encoding.UTF8.GetString(bytes[..length]);
            bool mostlyValid = 2 * line.Count(c => c == '\uFFFD') <= line.Count(c => !char.IsAscii(c));
            line = valid || mostlyValid ? line : western.GetString(bytes[..length]);
            if (!valid && !warned)
            {
                warned = true;
                string reading = mostlyValid ? "without their broken bytes" : "as Windows-1252";
                warn($"line {number} is not UTF-8, so it and others like it are read {reading}: "
                    + $"{SheetValues.Quote(line.Trim())}. If names look wrong, save the file as CSV UTF-8.");
            }

            text.Append(line);
            bytes = bytes[length..];
        }

        return text.ToString();
    }
}
