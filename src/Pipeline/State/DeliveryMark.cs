using System.Buffers.Binary;
using System.Diagnostics;
using System.IO.Hashing;
using Microsoft.Win32.SafeHandles;
using X2Stream.Aggregate;
using X2Stream.Sink.Files;

namespace X2Stream.Pipeline.State;

/// <summary>
/// The clock up to which rows may have left. A live feed cannot be read again, so after a crash the rows between the
/// checkpoint and this mark would come out differently. The file is a version, the clock and their CRC-32, overwritten
/// in place.
/// </summary>
internal sealed class DeliveryMark : IDisposable
{
    private const int Version = 1, ChecksumOffset = 12, SizeBytes = 16;

    private static readonly TimeSpan LeastSyncInterval = TimeSpan.FromSeconds(1);

    private readonly string _path;
    private readonly AnalysisSettings _settings;
    private readonly SafeFileHandle _file;
    private long _syncedClock, _syncedAt;

    /// <param name="folder">The state folder.</param>
    /// <param name="settings">Says where windows end.</param>
    /// <param name="isAfresh">There is no checkpoint, so an old mark means nothing.</param>
    /// <exception cref="InvalidDataException">The file is damaged.</exception>
    public DeliveryMark(string folder, AnalysisSettings settings, bool isAfresh)
    {
        (_path, _settings) = (Path.Combine(folder, "delivered"), settings);
        Clock = !isAfresh && File.Exists(_path) ? Read(File.ReadAllBytes(_path)) : 0;
        _file = File.OpenHandle(_path, FileMode.OpenOrCreate, FileAccess.Write);
        Write(Clock, durably: true);
    }

    public long Clock { get; private set; }

    /// <summary>
    /// A plain write outlives the process. Before a window's rows it is also made to outlive the machine.
    /// </summary>
    public void Advance(long clock)
    {
        if (clock > Clock)
        {
            Write(clock, durably: _settings.WindowOf(clock) > _syncedClock
                && Stopwatch.GetElapsedTime(_syncedAt) >= LeastSyncInterval);
        }
    }

    public void Dispose() => _file.Dispose();

    private long Read(ReadOnlySpan<byte> bytes) =>
        bytes.IsEmpty ? 0
        : bytes.Length == SizeBytes && BinaryPrimitives.ReadInt32LittleEndian(bytes) == Version
            && BinaryPrimitives.ReadUInt32LittleEndian(bytes[ChecksumOffset..]) == Checksum(bytes)
            ? BinaryPrimitives.ReadInt64LittleEndian(bytes[sizeof(int)..])
        : throw new InvalidDataException($"The state file {_path} is corrupt. Delete it to go on from the "
            + "checkpoint; if the last run was killed, its last rows may then be repeated with other figures.");

    private static uint Checksum(ReadOnlySpan<byte> bytes) => Crc32.HashToUInt32(bytes[..ChecksumOffset]);

    private void Write(long clock, bool durably)
    {
        Span<byte> bytes = stackalloc byte[SizeBytes];
        BinaryPrimitives.WriteInt32LittleEndian(bytes, Version);
        BinaryPrimitives.WriteInt64LittleEndian(bytes[sizeof(int)..], clock);
        BinaryPrimitives.WriteUInt32LittleEndian(bytes[ChecksumOffset..], Checksum(bytes));
        try
        {
            RandomAccess.Write(_file, bytes, fileOffset: 0);
            if (durably)
            {
                RandomAccess.FlushToDisk(_file);
                (_syncedClock, _syncedAt) = (clock, Stopwatch.GetTimestamp());
            }
        }
        catch (IOException error)
        {
            throw DiskErrors.CannotWrite(_path, error);
        }

        Clock = clock;
    }
}
