using System.IO.Hashing;
using System.Text;
using X2Stream.Sink.Files;

namespace X2Stream.Pipeline.State;

/// <summary>
/// The file of a checkpoint: a magic, the format's version, the XXH3 of the rest, and then the content. It is written
/// under another name and renamed, so a crash leaves the old one or the new one.
/// </summary>
internal sealed class CheckpointFile(string folder)
{
    public const int Version = StateFormat.Version;

    public const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite;

    private const int BufferBytes = 1 << 16, ChecksumOffset = 12, ContentOffset = 20;

    private readonly string _draftPath = System.IO.Path.Combine(folder, "checkpoint.partial");

    public string Path { get; } = System.IO.Path.Combine(folder, "checkpoint");

    public int OpenedVersion { get; private set; }

    private static ReadOnlySpan<byte> Magic => "X2SSTATE"u8;

    /// <summary>The checked content, or null where there is no checkpoint.</summary>
    /// <exception cref="InvalidDataException">The file is damaged, or of another version.</exception>
    public BinaryReader? Open()
    {
        DiscardDraft();
        if (!File.Exists(Path))
        {
            return null;
        }

        var reader = new BinaryReader(new BufferedStream(File.OpenRead(Path), BufferBytes));
        try
        {
            Check(reader);
            return reader;
        }
        catch
        {
            reader.Dispose();
            throw;
        }
    }

    /// <summary>Hands the content to the system's cache, which is all that the pipeline has to wait for.</summary>
    public void WriteDraft(Action<BinaryWriter> writeContent) => OnDraft(FileMode.Create, writer =>
    {
        if (!OperatingSystem.IsWindows())
        {
            File.SetUnixFileMode(_draftPath, OwnerOnly);
        }

        writer.Write(Magic);
        writer.Write(Version);
        writer.Write(0UL);
        writeContent(writer);
    });

    /// <summary>Makes the draft the checkpoint, durably, and returns its size. For any thread.</summary>
    public long PublishDraft()
    {
        long sizeBytes = 0;
        OnDraft(FileMode.Open, writer =>
        {
            var draft = (FileStream)writer.BaseStream;
            ulong checksum = ChecksumOf(draft);
            draft.Position = ChecksumOffset;
            writer.Write(checksum);
            draft.Flush(flushToDisk: true);
            sizeBytes = draft.Length;
            draft.Close();
            File.Move(_draftPath, Path, overwrite: true);
            FolderSync.Flush(folder);
        });
        return sizeBytes;
    }

    private void Check(BinaryReader reader)
    {
        if (reader.BaseStream.Length < ContentOffset || !Magic.SequenceEqual(reader.ReadBytes(Magic.Length)))
        {
            throw new InvalidDataException("it is corrupt, or no checkpoint. Restore a copy");
        }

        if ((OpenedVersion = reader.ReadInt32()) is not (1 or Version) and int version)
        {
            throw new InvalidDataException($"it is corrupt or from a later release (format version {version}, "
                + $"not {Version}). Use the release that wrote it");
        }

        if (reader.ReadUInt64() != ChecksumOf(reader.BaseStream))
        {
            throw new InvalidDataException("it is corrupt (the checksum is wrong). Restore a copy");
        }

        reader.BaseStream.Position = ContentOffset;
    }

    private static ulong ChecksumOf(Stream file)
    {
        var hash = new XxHash3();
        file.Position = ContentOffset;
        hash.Append(file);
        return hash.GetCurrentHashAsUInt64();
    }

    private void OnDraft(FileMode mode, Action<BinaryWriter> step)
    {
        try
        {
            using var draft = new FileStream(_draftPath, mode, FileAccess.ReadWrite, FileShare.None, BufferBytes);
            step(new BinaryWriter(draft, Encoding.UTF8, leaveOpen: true));
        }
        catch (Exception error) when (DiskErrors.Includes(error))
        {
            DiscardDraft();
            throw DiskErrors.CannotWrite(Path, error);
        }
    }

    private void DiscardDraft()
    {
        try
        {
            File.Delete(_draftPath);
        }
        catch (Exception error) when (DiskErrors.Includes(error))
        {
            // The next draft overwrites it, or fails and says why.
        }
    }
}
