using System.Formats.Tar;
using X2Stream.Ingest.Inputs;

namespace X2Stream.Ingest.Archives;

/// <summary>The members of a tar archive, each to be read before the next. No link is followed.</summary>
internal static class TarMembers
{
    private const int HeaderBytes = 512, ChecksumAt = 148, ChecksumBytes = 8;

    /// <summary>The oldest tar has no magic, but a sum of its header, in which the sum counts as spaces.</summary>
    public static bool Begins(ReadOnlySpan<byte> start)
    {
        if (start.Length < HeaderBytes)
        {
            return false;
        }

        (int sum, int stated) = (ChecksumBytes * ' ', 0);
        for (int at = 0; at < HeaderBytes; at++)
        {
            bool isChecksum = at is >= ChecksumAt and < ChecksumAt + ChecksumBytes;
            sum += isChecksum ? 0 : start[at];
            stated = isChecksum && start[at] is >= (byte)'0' and <= (byte)'7' ? stated * 8 + start[at] - '0' : stated;
        }

        return sum == stated;
    }

    public static IEnumerable<(string Name, Func<Stream> Open)> Of(PeekableStream content)
    {
        using var reader = new TarReader(content, leaveOpen: true);
        while (Next(reader) is { } entry)
        {
            if (entry.EntryType is not (TarEntryType.Directory or TarEntryType.GlobalExtendedAttributes))
            {
                // The reader skips the rest of a member only while that is open.
                yield return (entry.Name, () => new PeekableStream(entry.DataStream ?? Stream.Null, leaveOpen: true));
            }
        }
    }

    private static TarEntry? Next(TarReader reader)
    {
        try
        {
            return reader.GetNextEntry();
        }
        catch (Exception error) when (error is not (IOException or InvalidDataException))
        {
            throw new InvalidDataException("the tar archive is corrupt, or has a sparse file", error);
        }
    }
}
