using X2Stream.Aggregate.Rows;
using X2Stream.Sink.Columnar;
using X2Stream.Sink.Formats;

namespace X2Stream.Sink.Files;

/// <summary>One table's folder of rotating files, of which at most one is open.</summary>
internal sealed class RotatingTable : IDisposable
{
    /// <summary>Long enough for a window's rows to arrive from every shard, and so make one file.</summary>
    private static readonly TimeSpan PromptAge = TimeSpan.FromMilliseconds(500);

    private readonly Table _table;
    private readonly string _folder;
    private readonly FileFormat _format;
    private readonly RotationOptions _options;
    private readonly Retention _retention;
    private readonly TableWriter _writer;
    private readonly TimeSpan _maxAge;
    private PendingFile? _file;
    private long _openedAt, _rowCount;
    private DateTimeOffset _lastWritten;

    public RotatingTable(
        Table table, string root, FileFormat format, RotationOptions options, Retention retention, CodeTexts codeTexts)
    {
        (_table, _folder, _format) = (table, Path.Combine(root, table.Name), format);
        (_options, _retention) = (options, retention);
        _writer = TableWriter.Create(format, table, codeTexts);
        _maxAge = Urgency.IsPrompt(table) && PromptAge < options.RotateEvery ? PromptAge : options.RotateEvery;
    }

    public bool IsDue => _file is not null && (IsLarge || _options.Clock.GetElapsedTime(_openedAt) >= _maxAge);

    /// <summary>Batches are written in the background, so a file may pass its size by a few of them.</summary>
    private bool IsLarge => _file!.Stream.Position >= _options.RotateBytes;

    /// <summary>Makes the folder, clears up after a crash, and learns of the files of earlier runs.</summary>
    public void Prepare()
    {
        DirectoryInfo folder = Directory.CreateDirectory(_folder);
        PendingFile.DeleteLeftovers(_folder);
        new PendingFile(_folder, _table.Name).Dispose(); // A read-only folder shows now, not at the first row.
        foreach (FileInfo file in folder.EnumerateFiles())
        {
            if (RotatedName.TimeOf(_table, file.Name) is { } written)
            {
                _retention.Track(file.FullName, file.Length, written);
                _lastWritten = written > _lastWritten ? written : _lastWritten;
            }
        }
    }

    public void Write(RowBatch rows)
    {
        if (_file is null)
        {
            Directory.CreateDirectory(_folder); // Someone may have tidied an empty one away.
            _file = new PendingFile(_folder, _table.Name);
            _writer.Start(_file.Stream);
            (_openedAt, _rowCount) = (_options.Clock.GetTimestamp(), 0);
        }

        _writer.Write(rows);
        _rowCount += rows.Count;
        if (IsLarge)
        {
            Publish();
        }
    }

    /// <summary>Ends the open file, if there is one, and makes it visible and durable.</summary>
    public void Publish()
    {
        if (_file is null)
        {
            return;
        }

        _writer.Finish();
        long sizeBytes = _file.Stream.Position;
        string path = NextPath();
        _file.PublishDurably(path);
        _file = null;
        _retention.Track(path, sizeBytes, _lastWritten);
        _options.Monitor.CountDelivery(_table.Name, _rowCount);
    }

    public void Dispose()
    {
        _writer.Dispose();
        _file?.Dispose();
    }

    /// <summary>A free name that sorts after all before it, even where the clock was set back.</summary>
    private string NextPath()
    {
        string path;
        do
        {
            DateTimeOffset now = _options.Clock.GetUtcNow(), earliest = _lastWritten.AddMilliseconds(1);
            _lastWritten = now > earliest ? now : earliest;
            path = Path.Combine(_folder, RotatedName.Of(_table, _lastWritten, _format));
        }
        while (Path.Exists(path));

        return path;
    }
}
