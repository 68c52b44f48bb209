using X2Stream.Aggregate.Rows;

namespace X2Stream.Sink;

/// <summary>A sink whose failure to write must not stop the others. It tells of that once, and takes no more.</summary>
internal sealed class OptionalSink(IRowSink sink, Action<IOException> failed) : IRowSink
{
    private bool _hasFailed;

    public void Write(RowBatch rows) => Try(rows, static (sink, rows) => sink.Write(rows));

    public void Flush() => Try(0, static (sink, _) => sink.Flush());

    public void Commit() => Try(0, static (sink, _) => sink.Commit());

    public void Complete() => Try(0, static (sink, _) => sink.Complete());

    public void Dispose() => sink.Dispose();

    private void Try<T>(T argument, Action<IRowSink, T> step)
    {
        try
        {
            if (!_hasFailed)
            {
                step(sink, argument);
            }
        }
        catch (IOException error)
        {
            _hasFailed = true;
            failed(error);
        }
    }
}
