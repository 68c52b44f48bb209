using System.Text;
using X2Stream.Ingest;
using X2Stream.Ingest.Accounting;
using X2Stream.Ingest.Captures;
using X2Stream.Ingest.Layers;
using X2Stream.Ingest.Messages;

namespace X2Stream.Cli.Decoding;

/// <summary>Reads a file of PDUs as hex.</summary>
internal static class HexInput
{
    /// <summary>Room for a PDU of over 2 MB even as "0x00, ". The rest of a longer line is not kept.</summary>
    public const int MaxLineChars = 16 << 20;

    /// <summary>Ethernet, Linux cooked in its two versions, and raw IP.</summary>
    private static readonly int[] FrameLinkTypes = [1, 113, 276, 101];

    public static bool Print(string path, MessagePrinter printer)
    {
        if (path != "-" && (Directory.Exists(path) || !Path.Exists(path)))
        {
            throw new IOException($"{path}: no such file. --hex takes a file of hex lines, or - for standard input.");
        }

        using Stream stream = path == "-" ? Console.OpenStandardInput() : File.OpenRead(path);
        using var reader = new StreamReader(stream, Encoding.UTF8, detectEncodingFromByteOrderMarks: true, 64 << 10);
        using IEnumerator<string?> lines = Lines(reader).GetEnumerator();
        for (var messages = new HexMessages(lines); messages.Next() is var (line, bytes, error);)
        {
            if (error is not null)
            {
                printer.PrintBadLine(line, error);
            }
            else
            {
                PdusIn(bytes).ForEach(pdu => printer.Print(pdu, new MessageOrigin { Line = line }));
            }

            if (!stream.CanSeek)
            {
                // Someone may be pasting lines and waiting for each answer.
                printer.Flush();
            }
        }

        printer.Complete();
        return true;
    }

    /// <summary>What Wireshark copies is a whole frame, unless the PDU was selected.</summary>
    private static List<byte[]> PdusIn(byte[] bytes)
    {
        List<byte[]> pdus = [];
        foreach (int linkType in FrameLinkTypes.Where(
            type => new Dissector(bytes).WalkFrame(type) == FrameFate.Pending))
        {
            byte[] length = BitConverter.GetBytes(bytes.Length);
            using Feed feed = Feed.FromStream(
                new MemoryStream([.. PcapFormat.FileHeader(linkType), .. new byte[8], .. length, .. length, .. bytes]));
            for (MessageBatch? batch; (batch = feed.Read()) is not null; batch.Release())
            {
                pdus.AddRange(batch.Items.ToArray().Where(item => item.Kind == FeedItemKind.Message)
                    .Select(item => batch.Payload(item).ToArray()));
            }
        }

        return pdus.Count > 0 ? pdus : [bytes];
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
