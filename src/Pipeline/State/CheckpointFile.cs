using System.IO.Hashing;
using System.Text;
using X2Stream.Pipeline.Version1;
using X2Stream.Sink.Files;
using ZstdSharp;

namespace X2Stream.Pipeline.State;

/// <summary>
/// The file of a checkpoint: a magic, the format's version, the XXH3 of the rest, and then the content, whose names
/// zstd packs to a tenth. It is written under another name and renamed, so a crash leaves the old one or the new one.
/// </summary>
internal sealed class CheckpointFile(string folder)
{
    public const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite;

    private const int BufferBytes = 1 << 16, ChecksumOffset = 12, ContentOffset = 20;

    private readonly string _draftPath = System.IO.Path.Combine(folder, "checkpoint.partial");

    public string Path { get; } = System.IO.Path.Combine(folder, "checkpoint");

    private static ReadOnlySpan<byte> Magic => "X2SSTATE"u8;

    /// <summary>Null where there is no checkpoint. It changes nothing, and so needs no lock.</summary>
    /// <exception cref="InvalidDataException">A session with these options cannot go on from it.</exception>
    public Checkpoint? Read(SessionOptions options)
    {
        if (!File.Exists(Path))
        {
            return null;
        }

        try
        {
            using var reader = new BinaryReader(new BufferedStream(File.OpenRead(Path), BufferBytes));
            Checkpoint checkpoint =
                CheckedVersion(reader) == 1 ? CheckpointImport.Read(reader, options) : Unpack(reader);
            checkpoint.Check(options);
            return checkpoint;
        }
        catch (Exception error) when (error is InvalidDataException or EndOfStreamException or ZstdException)
        {
            string reason = error is InvalidDataException ? error.Message : "it is from another build. Use that";
            throw new InvalidDataException($"The checkpoint {Path} cannot be used: {reason.TrimEnd('.')}, or "
                + "delete the file to start afresh. That loses open attempts and windows, reads watched folders "
                + "again, and keeps the spool.", error);
        }
    }

    /// <summary>Renames the checkpoint, so that no start reads it, and gives its new path.</summary>
    public string SetAside()
    {
        File.Move(Path, Path + ".future", overwrite: true);
        return Path + ".future";
    }

    /// <summary>Hands the content to the system's cache, which is all that the pipeline has to wait for.</summary>
    public void WriteDraft(Checkpoint checkpoint) => OnDraft(FileMode.Create, writer =>
    {
        if (!OperatingSystem.IsWindows())
        {
            File.SetUnixFileMode(_draftPath, OwnerOnly);
        }

        writer.Write(Magic);
        writer.Write(StateFormat.Version);
        writer.Write(0UL);
        using var packed = new BufferedStream(new CompressionStream(writer.BaseStream, level: 1), BufferBytes);
        StateFormat.Write(packed, checkpoint);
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

    private static Checkpoint Unpack(BinaryReader reader)
    {
        using var plain = new DecompressionStream(reader.BaseStream);
        return StateFormat.Read<Checkpoint>(plain);
    }

    private static int CheckedVersion(BinaryReader reader)
    {
        if (reader.BaseStream.Length < ContentOffset || !Magic.SequenceEqual(reader.ReadBytes(Magic.Length)))
        {
            throw new InvalidDataException("it is corrupt, or no checkpoint. Restore a copy");
        }

        int version = reader.ReadInt32();
        if (version is not (1 or StateFormat.Version))
        {
            throw new InvalidDataException($"it is corrupt or from a later release (format version {version}, "
                + $"not {StateFormat.Version}). Use the release that wrote it");
        }

        if (reader.ReadUInt64() != ChecksumOf(reader.BaseStream))
        {
            throw new InvalidDataException("it is corrupt (the checksum is wrong). Restore a copy");
        }

        reader.BaseStream.Position = ContentOffset;
        return version;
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
