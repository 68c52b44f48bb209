using X2Stream.Aggregate.Rows;
using X2Stream.Sink.Columnar;

namespace X2Stream.Sink.Formats;

/// <summary>
/// Writes files of one table in one format, one after another. The caller's thread builds the Arrow columns; the thread
/// pool encodes and writes each full batch in turn, so tables are encoded side by side. A failure there is thrown by a
/// later call.
/// </summary>
internal sealed class TableWriter : IDisposable
{
    private const int MaxQueuedBatches = 4;

    private readonly FileFormat _format;
    private readonly CodeTexts _codeTexts;
    private readonly Queue<(BatchBuilder Batch, Task Written)> _queued = [];
    private BatchBuilder _batch;
    private IBatchWriter? _writer;
    private Task _lastWrite = Task.CompletedTask;

    private TableWriter(FileFormat format, Table table, CodeTexts codeTexts) =>
        (_format, _codeTexts, _batch) = (format, codeTexts, new BatchBuilder(table, codeTexts));

    public static TableWriter Create(FileFormat format, Table table, CodeTexts codeTexts) =>
        new(format, table, codeTexts);

    public static string ExtensionOf(FileFormat format) => format.ToString().ToLowerInvariant();

    /// <summary>Begins a file in an empty, unbuffered stream, which stays the caller's.</summary>
    public void Start(Stream file) => _writer = _format switch
    {
        FileFormat.Arrow => new ArrowWriter(file, _batch.Schema),
        FileFormat.Parquet => new ParquetWriter(file, _batch.Schema),
        FileFormat.Csv => new CsvWriter(file, _batch.Schema),
        FileFormat.Jsonl => new JsonLinesWriter(file),
        _ => throw new InvalidOperationException($"There is no format {_format}."),
    };

    public void Write(RowBatch rows)
    {
        for (int next = 0; next < rows.Count;)
        {
            next = _batch.Fill(rows, next, rows.Count);
            if (_batch.IsFull)
            {
                Enqueue();
            }
        }
    }

    /// <summary>Writes what is buffered, and the file's end.</summary>
    public void Finish()
    {
        _lastWrite.GetAwaiter().GetResult();
        if (_batch.RowCount > 0)
        {
            _writer!.Write(_batch.Build());
            _batch.Clear();
        }

        _writer!.Finish();
        Dispose();
    }

    /// <summary>Lets go of the file, finished or not. Call it before closing the stream.</summary>
    public void Dispose()
    {
        _lastWrite.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        _writer?.Dispose();
        _writer = null;
    }

    private void Enqueue()
    {
        _lastWrite = WriteAfter(_lastWrite, _batch);
        _queued.Enqueue((_batch, _lastWrite));
        if (_queued.Count < MaxQueuedBatches && !_queued.Peek().Written.IsCompleted)
        {
            _batch = new BatchBuilder(_batch.Table, _codeTexts);
            return;
        }

        (_batch, Task written) = _queued.Dequeue();
        written.GetAwaiter().GetResult();
        _batch.Clear();
    }

    private async Task WriteAfter(Task previous, BatchBuilder batch)
    {
        await previous.ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
        _writer!.Write(batch.Build());
    }
}
