using System.Text;

namespace X2Stream.Cli.Decoding;

/// <summary>Reads a file of PDUs as hex, one to a line.</summary>
internal static class HexInput
{
    /// <summary>Room for a PDU of over 2 MB even as "0x00, ". The rest of a longer line is not kept.</summary>
    public const int MaxLineChars = 16 << 20;

    public static bool Print(string path, MessagePrinter printer)
    {
        if (path != "-" && (Directory.Exists(path) || !Path.Exists(path)))
        {
            throw new IOException($"{path}: no such file. --hex takes a file of hex lines, or - for standard input.");
        }

        using Stream stream = path == "-" ? Console.OpenStandardInput() : File.OpenRead(path);
        using var reader = new StreamReader(stream, Encoding.UTF8, detectEncodingFromByteOrderMarks: true, 64 << 10);
        var pdu = new List<byte>();
        long number = 0;
        foreach (string? line in Lines(reader))
        {
            number++;
            if ((line is null ? $"the line has over {MaxLineChars} characters" : HexLine.Parse(line, pdu)) is { } error)
            {
                printer.PrintBadLine(number, error);
            }
            else if (pdu.Count > 0)
            {
                printer.Print([.. pdu], number, static (json, number) => json.WriteNumber("line", number));
            }

            if (!stream.CanSeek)
            {
                // Someone may be pasting lines and waiting for each answer.
                printer.Flush();
            }
        }

        printer.Flush();
        return true;
    }

    /// <summary>As <see cref="TextReader.ReadLine"/>, but with null for a line beyond the bound.</summary>
    private static IEnumerable<string?> Lines(TextReader reader)
    {
        var line = new StringBuilder();
        for (int next = 0, previous = 0; next >= 0;)
        {
            next = reader.Read();
            if (next == 0)
            {
                // Every other byte of UTF-16 that has no byte-order mark.
                continue;
            }

            if (next is < 0 or '\r' || (next == '\n' && previous != '\r'))
            {
                yield return line.Length > MaxLineChars ? null : line.ToString();
                line.Clear();
            }
            else if (next != '\n' && line.Length <= MaxLineChars)
            {
                line.Append((char)next);
            }

            previous = next;
        }
    }
}
