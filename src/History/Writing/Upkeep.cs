using System.Diagnostics;
using X2Stream.Aggregate.Rows;
using X2Stream.History.Layout;
using X2Stream.History.Sql;
using X2Stream.Sink.Files;

namespace X2Stream.History.Writing;

/// <summary>The work behind the inbox: importing, compacting and expiring. One thread at a time calls it.</summary>
internal sealed class Upkeep : IDisposable
{
    private static readonly TimeSpan TidyInterval = TimeSpan.FromSeconds(30);

    private readonly FolderWriter _writer;
    private readonly HistoryOptions _options;
    private readonly Database _database;
    private readonly Importer _importer;
    private readonly Compactor _compactor;
    private readonly Expiry _expiry;
    private long? _tidiedAt;
    private int _inventoryCells;
    private (long Replaced, long Refused, long Evicted) _told;

    public Upkeep(FolderWriter writer, HistoryOptions options)
    {
        (_writer, _options) = (writer, options);

        // A service's pipeline goes on meanwhile, and has first call on the cores.
        int threads = options.IsLive ? 1 : Math.Min(Environment.ProcessorCount, 4);
        _database = new Database(threads, writer.NewDraft(), TimeZoneInfo.Utc);
        _importer = new Importer(writer, _database, Rows);
        _compactor = new Compactor(writer, _database, options.Stopping);
        _expiry = new Expiry(writer, options);
    }

    public ImportCounts Rows { get; } = new();

    /// <inheritdoc cref="Importer.Seen"/>
    public Period? Seen => _importer.Seen;

    public long Bytes => _expiry.Bytes;

    public long EvictedFiles => _expiry.EvictedFiles;

    public bool IsTidyDue => _tidiedAt is not { } then || Stopwatch.GetElapsedTime(then) >= TidyInterval;

    public void Import(Inbox inbox)
    {
        // An inventory without PLMNs gets its cells only once traffic has shown theirs.
        if (_options.Inventory.Cells is { Count: > 0 } cells && cells.Count != _inventoryCells)
        {
            string draft = _writer.NewDraft();
            InventoryTable.Write(cells, draft);
            _writer.Replace(
                _writer.Folder.InventoryPath, _writer.Folder.InventoryFiles,
                (draft, $"{Path.GetFileName(draft)}.parquet"));
            _inventoryCells = cells.Count;
        }

        Each(inbox.Waiting, file => _importer.Import(file.Table, file.Path));
    }

    /// <param name="isLast">No more rows will come, so the newest hour and day are rolled up too.</param>
    public void Tidy(bool isLast)
    {
        if (_importer.Seen is not { } seen)
        {
            return;
        }

        long newest = seen.To - 1;

        // A wrong clock in a capture must not make the whole history old.
        long now = Math.Min(newest, DateTimeOffset.UtcNow.ToUnixTimeMilliseconds() * 1000);
        using CancellationTokenRegistration stop = _options.Stopping.Register(_database.Interrupt);
        try
        {
            // The rows of a window come up to a window after its end, and then wait in the inbox.
            long settled = isLast ? Period.All.To : newest - _writer.Folder.WindowUs - TimeSpan.MicrosecondsPerMinute;
            Each(StoredTables.All, (Table table) => _compactor.Compact(table, settled));
        }
        catch (Exception) when (_options.Stopping.IsCancellationRequested)
        {
            // The next writer finds what is left to do.
        }
        finally
        {
            // Above all when the disk is full.
            _tidiedAt = Stopwatch.GetTimestamp();
            _expiry.Expire(now);
            _writer.DeleteRetired();
            Tell();
        }
    }

    public void Dispose() => _database.Dispose();

    /// <summary>One bad file must not hold up the other tables. The first failure is thrown at the end.</summary>
    private static void Each<T>(IEnumerable<T> items, Action<T> step)
    {
        Exception? first = null;
        foreach (T item in items)
        {
            try
            {
                step(item);
            }
            catch (Exception error) when (DiskErrors.Includes(error))
            {
                first ??= error;
            }
        }

        if (first is not null)
        {
            throw new IOException(first.Message, first);
        }
    }

    private void Tell()
    {
        if (Rows.Replaced - _told.Replaced is > 0 and long replaced)
        {
            _options.Warn($"{replaced:N0} rows replaced rows of the history with the same key and other values. "
                + "Captures that share a window add up only if one command reads them together.");
        }

        if (Rows.Refused - _told.Refused is > 0 and long refused)
        {
            _options.Warn($"{refused:N0} rows were not added to the history: their time is kept only as hourly or "
                + "daily sums, or is before 1970.");
        }

        if (EvictedFiles > 0 && _told.Evicted == 0)
        {
            _options.Warn("The history has reached --history-size, so its oldest rows go before their time.");
        }

        _told = (Rows.Replaced, Rows.Refused, EvictedFiles);
    }
}
