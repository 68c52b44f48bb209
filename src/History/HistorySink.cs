using System.Diagnostics;
using System.Threading.Channels;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;
using X2Stream.History.Layout;
using X2Stream.History.Writing;
using X2Stream.Sink;
using X2Stream.Sink.Columnar;
using X2Stream.Sink.Files;
using RecordBatch = Apache.Arrow.RecordBatch;

namespace X2Stream.History;

/// <summary>
/// Adds rows to a history. The caller's thread writes them to the inbox, and a task takes them on from there.
/// </summary>
internal sealed class HistorySink : IRowSink
{
    /// <summary>How long rows gather: those that a page waits for, and the others.</summary>
    private static readonly TimeSpan WindowDelay = TimeSpan.FromSeconds(1), EventDelay = TimeSpan.FromSeconds(15);

    private readonly FolderWriter _writer;
    private readonly HistoryOptions _options;
    private readonly Inbox _inbox;
    private readonly RecordBatchSink _batches;
    private readonly DiskGuard _guard;
    private readonly Channel<bool> _wakeUps =
        Channel.CreateBounded<bool>(new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite });

    private Task _working = Task.CompletedTask;
    private long _publishAt = long.MaxValue;

    private HistorySink(FolderWriter writer, HistoryOptions options)
    {
        (_writer, _options) = (writer, options);
        _inbox = new Inbox(writer.InboxPath, () => _wakeUps.Writer.TryWrite(true));
        _batches = new RecordBatchSink(_inbox.Write);
        _guard = new DiskGuard(writer.Folder.Root, _inbox.Dispose);
        Upkeep = new Upkeep(writer, options);
    }

    /// <summary>Any thread may read its counts.</summary>
    public Upkeep Upkeep { get; }

    /// <summary>A folder in which whoever adds the rows may note how far it has come.</summary>
    public string WorkPath => Path.Combine(_writer.Folder.Root, HistoryFolder.WorkName);

    /// <summary>
    /// The size of the rows that wait to be imported. It grows where the work behind the inbox is too slow.
    /// </summary>
    public long WaitingBytes =>
        _inbox.Waiting.Select(file => new FileInfo(file.Path)).Sum(file => file.Exists ? file.Length : 0);

    /// <summary>How often the work behind the inbox has failed.</summary>
    public long Failures { get; private set; }

    /// <summary>Older rows are still to come. Until they have, nothing expires, since that would refuse them.</summary>
    public bool IsCatchingUp { get; set; }

    /// <summary>Makes the history if it is new, and begins with the rows that a kill left in its inbox.</summary>
    /// <exception cref="InvalidDataException">The folder holds something else, or other windows or days.</exception>
    public static HistorySink Open(string path, HistoryOptions options)
    {
        FolderWriter? writer = null;
        try
        {
            writer = new FolderWriter(path, options);
            var sink = new HistorySink(writer, options);
            sink._working = Task.Factory.StartNew(sink.Work, TaskCreationOptions.LongRunning);
            return sink;
        }
        catch (Exception error) when (DiskErrors.Includes(error))
        {
            writer?.Dispose();
            throw DiskErrors.CannotWrite(path, error);
        }
    }

    public void Write(RowBatch rows)
    {
        NoteArrival(rows.Table);
        _guard.Run(rows, _batches.Write);
    }

    /// <summary>Takes rows that another process wrote, perhaps of a release with more or fewer columns.</summary>
    /// <exception cref="InvalidDataException">They are not that table's.</exception>
    public void Write(Table table, RecordBatch batch)
    {
        foreach ((int index, Apache.Arrow.Field declared) in ArrowSchemas.Of(table).FieldsList.Index())
        {
            if (batch.Schema.GetFieldByName(declared.Name) is var field
                && (field is null ? index == table.Key[0] : field.DataType.TypeId != declared.DataType.TypeId))
            {
                throw new InvalidDataException($"its column {declared.Name} is not that of {table.Name}");
            }
        }

        NoteArrival(table);
        _guard.Run(batch, rows => _inbox.Write(table, rows));
    }

    public void Flush()
    {
        if (Stopwatch.GetTimestamp() >= _publishAt)
        {
            Commit();
        }
    }

    public void Commit()
    {
        _publishAt = long.MaxValue;
        _guard.Run(_inbox, inbox =>
        {
            _batches.Flush();
            inbox.PublishAll();
        });
        if (_working.IsFaulted)
        {
            _working.GetAwaiter().GetResult();
        }
    }

    public void Complete()
    {
        Commit();
        StopWorking();
        _working.GetAwaiter().GetResult();
        _guard.Run(Upkeep, upkeep =>
        {
            upkeep.Import(_inbox);
            if (!_options.IsTemporary)
            {
                // A service is expected to go on, with more rows of its last hour.
                upkeep.Tidy(isLast: !_options.IsLive);
            }
        });
    }

    public void Dispose()
    {
        StopWorking();
        _inbox.Dispose();
        _batches.Dispose();
        Upkeep.Dispose();
        _writer.Dispose();
    }

    private void NoteArrival(Table table)
    {
        TimeSpan delay = table.IsWindowed || Tiers.RecordsChanges(table) && table != TopologyTables.Neighbours
            ? WindowDelay
            : EventDelay;
        _publishAt = Math.Min(_publishAt, Stopwatch.GetTimestamp() + (long)(delay.TotalSeconds * Stopwatch.Frequency));
    }

    private void StopWorking()
    {
        _wakeUps.Writer.TryComplete();
        _working.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
    }

    private void Work()
    {
        do
        {
            _wakeUps.Reader.TryRead(out _);
            Try(() => Upkeep.Import(_inbox));
            if (_options.IsLive && !IsCatchingUp && Upkeep.IsTidyDue)
            {
                Try(() => Upkeep.Tidy(isLast: false));
            }
        }
        while (_wakeUps.Reader.WaitToReadAsync().AsTask().GetAwaiter().GetResult());
    }

    private void Try(Action step)
    {
        try
        {
            step();
        }
        catch (Exception error) when (DiskErrors.Includes(error))
        {
            Failures++;
            _options.Warn($"The history {_writer.Folder.Root} is behind, and will try again: {error.Message}");
        }
    }
}
