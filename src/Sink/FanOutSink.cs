using System.Runtime.ExceptionServices;
using X2Stream.Aggregate.Rows;

namespace X2Stream.Sink;

/// <summary>Gives every row to each of several sinks, which it owns.</summary>
internal sealed class FanOutSink(params IRowSink[] sinks) : IRowSink
{
    public void Write(RowBatch rows)
    {
        foreach (IRowSink sink in sinks)
        {
            sink.Write(rows);
        }
    }

    public void Flush() => Array.ForEach(sinks, static sink => sink.Flush());

    public void Commit() => Array.ForEach(sinks, static sink => sink.Commit());

    /// <summary>Completes them all, so that a broker's failure does not cost the files too.</summary>
    public void Complete()
    {
        ExceptionDispatchInfo? first = null;
        foreach (IRowSink sink in sinks)
        {
            try
            {
                sink.Complete();
            }
            catch (IOException error)
            {
                first ??= ExceptionDispatchInfo.Capture(error);
            }
        }

        first?.Throw();
    }

    public void Dispose() => Array.ForEach(sinks, static sink => sink.Dispose());
}
