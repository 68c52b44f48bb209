using X2Stream.Aggregate.Rows;

namespace X2Stream.Sink;

/// <summary>Shows every batch to something in the process, which has nothing to deliver.</summary>
internal sealed class ObservingSink(Action<RowBatch> observe) : IRowSink
{
    public void Write(RowBatch rows) => observe(rows);

    public void Flush()
    {
    }

    public void Commit()
    {
    }

    public void Complete()
    {
    }

    public void Dispose()
    {
    }
}
