using System.Globalization;
using X2Stream.Sink.Columnar;
using X2Stream.Sink.Files;
using X2Stream.Sink.Kafka;

namespace X2Stream.Sink.Delivery;

/// <summary>A file in the spool.</summary>
internal sealed record SpoolEntry(string Path, long SizeBytes)
{
    public bool IsDamaged { get; set; }
}

/// <summary>
/// A folder of numbered files, each a batch that Kafka has not acknowledged. Its queue serialises changes.
/// </summary>
internal sealed class Spool
{
    private const string Extension = ".spool", DamagedExtension = ".damaged";

    private readonly string _folder;
    private readonly long _maxBytes;
    private readonly SinkMonitor _monitor;
    private readonly ByteBuffer _contents = new();
    private long _lastNumber;

    public Spool(string folder, long maxBytes, SinkMonitor monitor)
    {
        (_folder, _maxBytes, _monitor) = (folder, maxBytes, monitor);
        try
        {
            Directory.CreateDirectory(folder);
            PendingFile.DeleteLeftovers(folder);
            new PendingFile(folder, "probe").Dispose(); // Better to learn now than in an outage that it is read-only.
            Found = [.. new DirectoryInfo(folder).GetFiles().Where(file => NumberOf(file) > 0).OrderBy(NumberOf)
                .Where(file => file.Extension == Extension).Select(file => new SpoolEntry(file.FullName, file.Length))];
            _lastNumber = new DirectoryInfo(folder).GetFiles().Select(NumberOf).DefaultIfEmpty().Max();
        }
        catch (Exception error) when (DiskErrors.Includes(error))
        {
            throw DiskErrors.CannotWrite(folder, error);
        }

        monitor.SpoolBytes = Found.Sum(file => file.SizeBytes);
        if (Found.Count > 0)
        {
            monitor.Notify(NoticeKind.Replaying, $"{Found.Count} files in the spool {folder} go to Kafka first.");
        }
    }

    /// <summary>What an earlier run left, oldest first.</summary>
    public IReadOnlyList<SpoolEntry> Found { get; }

    /// <summary>Stores records durably, or returns null if they would take the spool beyond its limit.</summary>
    public SpoolEntry? TryWrite(List<KafkaRecord> records, bool beyondLimit)
    {
        SpoolFormat.Write(records, _contents);
        if (_monitor.SpoolBytes + _contents.Length > _maxBytes && !beyondLimit)
        {
            return null;
        }

        string name = $"{++_lastNumber:D12}{Extension}", path = Path.Combine(_folder, name);
        try
        {
            Directory.CreateDirectory(_folder);
            using var file = new PendingFile(_folder, name);
            file.Stream.Write(_contents.Span);
            file.PublishDurably(path);
        }
        catch (Exception error) when (DiskErrors.Includes(error))
        {
            throw DiskErrors.CannotWrite(_folder, error);
        }

        _monitor.SpoolBytes += _contents.Length;
        return new SpoolEntry(path, _contents.Length);
    }

    /// <summary>The sound records of a file. One that has others is counted, and set aside on removal.</summary>
    public List<KafkaRecord> Read(SpoolEntry file)
    {
        List<KafkaRecord> records = [];
        string? damage;
        try
        {
            damage = SpoolFormat.Read(File.ReadAllBytes(file.Path), records);
        }
        catch (Exception error) when (DiskErrors.Includes(error))
        {
            damage = error.Message.TrimEnd('.');
        }

        if (damage is not null)
        {
            file.IsDamaged = true;
            _monitor.CountCorruptSpoolFile();
            _monitor.Notify(NoticeKind.SpoolDamaged, $"Rows in the spool file {file.Path} are lost: {damage}. "
                + $"The rest is delivered, and the file is set aside as *{DamagedExtension}.");
        }

        return records;
    }

    public void Remove(SpoolEntry file)
    {
        _monitor.SpoolBytes -= file.SizeBytes;
        try
        {
            if (file.IsDamaged && File.Exists(file.Path))
            {
                File.Move(file.Path, file.Path + DamagedExtension, overwrite: true);
            }

            File.Delete(file.Path);
        }
        catch (Exception error) when (DiskErrors.Includes(error))
        {
            _monitor.Notify(NoticeKind.CannotDelete, $"The next start will send {file.Path} again: {error.Message}");
        }
    }

    private static long NumberOf(FileInfo file) =>
        long.TryParse(file.Name.Split('.')[0], NumberStyles.None, CultureInfo.InvariantCulture, out long number)
            ? number : 0;
}
