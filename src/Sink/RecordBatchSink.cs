using Apache.Arrow.Ipc;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;
using X2Stream.Sink.Columnar;
using RecordBatch = Apache.Arrow.RecordBatch;

namespace X2Stream.Sink;

/// <summary>
/// Hands Arrow record batches to a callback, which may keep them: each has managed memory of its own.
/// </summary>
internal sealed class RecordBatchSink(Action<Table, RecordBatch> receive) : IRowSink
{
    private readonly CodeTexts _codeTexts = new();
    private readonly MemoryStream _scratch = new();
    private readonly BatchBuilder?[] _builders = new BatchBuilder?[Catalog.All.Count];

    public void Write(RowBatch rows)
    {
        BatchBuilder builder = _builders[rows.Table.Number] ??= new BatchBuilder(rows.Table, _codeTexts);
        for (int next = 0; next < rows.Count;)
        {
            next = builder.Fill(rows, next, rows.Count);
            if (builder.IsFull)
            {
                HandOver(builder);
            }
        }
    }

    public void Flush()
    {
        foreach (BatchBuilder? builder in _builders)
        {
            if (builder is { RowCount: > 0 })
            {
                HandOver(builder);
            }
        }
    }

    public void Commit() => Flush();

    public void Complete() => Flush();

    public void Dispose() => _scratch.Dispose();

    private void HandOver(BatchBuilder builder)
    {
        byte[] stream = ArrowStreams.Write(builder.Build(), _scratch);
        builder.Clear();

        // A reader over memory copies nothing: the batch's arrays are slices of the stream.
        using var reader = new ArrowStreamReader(stream);
        receive(builder.Table, reader.ReadNextRecordBatch());
    }
}
