using System.IO.Compression;
using System.IO.Hashing;
using X2Stream.Ingest.Inputs;

namespace X2Stream.Ingest.Archives;

/// <summary>The members of a zip archive, each to be read before the next.</summary>
internal static class ZipMembers
{
    /// <summary>A member's header, or the end of an empty archive.</summary>
    public static bool Begins(ReadOnlySpan<byte> start) => start is [0x50, 0x4B, 3, 4, ..] or [0x50, 0x4B, 5, 6, ..];

    /// <summary>The list of members stands at the end, so an archive that cannot seek is copied first.</summary>
    public static IEnumerable<(string Name, Func<Stream> Open)> Of(
        Stream content, Stream? seekable, UnpackLimits limits)
    {
        using var copy = new TempFile();
        if (seekable is null)
        {
            copy.Append(content);
        }

        using ZipArchive archive = Open(seekable ?? copy.Open(0, copy.Length));
        foreach (ZipArchiveEntry entry in archive.Entries.Where(entry => !entry.FullName.EndsWith('/')))
        {
            if (seekable is not null)
            {
                limits.AddStored(Math.Clamp(entry.CompressedLength, 0, seekable.Length));
            }

            yield return (entry.FullName, () => new CheckedStream(Open(entry), entry.Crc32, limits));
        }
    }

    private static ZipArchive Open(Stream stream)
    {
        try
        {
            var archive = new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true);
            _ = archive.Entries;
            return archive;
        }
        catch (Exception error) when (error is InvalidDataException or ArgumentException or EndOfStreamException)
        {
            throw new EndOfStreamException("the zip archive has no whole list of its members", error);
        }
    }

    private static Stream Open(ZipArchiveEntry entry)
    {
        try
        {
            return entry.IsEncrypted ? throw new IOException("it is encrypted; unpack it with 7z x") : entry.Open();
        }
        catch (Exception error) when (error is InvalidDataException or ArgumentException or NotSupportedException)
        {
            throw new InvalidDataException("it is corrupt, or packed by another method than deflate; try 7z x", error);
        }
    }

    /// <summary>The framework leaves a member's checksum unchecked.</summary>
    private sealed class CheckedStream(Stream member, uint expected, UnpackLimits limits) : ReadOnlyStream
    {
        private readonly Crc32 _checksum = new();

        public override int Read(Span<byte> buffer)
        {
            int count = member.Read(buffer);
            limits.AddUnpacked(count);
            _checksum.Append(buffer[..count]);
            return count > 0 || _checksum.GetCurrentHashAsUInt32() == expected
                ? count
                : throw new InvalidDataException("its checksum in the zip archive is wrong");
        }

        protected override void Dispose(bool disposing)
        {
            member.Dispose();
            base.Dispose(disposing);
        }
    }
}
