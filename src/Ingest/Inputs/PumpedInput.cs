using System.IO.Pipelines;

namespace X2Stream.Ingest.Inputs;

/// <summary>
/// Makes a blocking input one that pauses: a thread of its own reads and unpacks it into the pipe. A full pipe stops
/// that thread, and so the sender, which is how a fast sender waits for a slow one without loss.
/// </summary>
/// <param name="open">Opens the input, on the thread, since even that may block. The first fill starts it.</param>
/// <param name="connection">What to dispose so that a blocked read ends.</param>
internal sealed class PumpedInput(Func<Input> open, IDisposable? connection = null) : Input
{
    private Input? _opened;
    private Thread? _pump;
    private volatile bool _hasStopped;

    /// <summary>Whether the sender is gone, though its last bytes may still wait in the pipe.</summary>
    public bool HasStopped => _hasStopped;

    public override int Read(Span<byte> into)
    {
        try
        {
            return (_opened ??= open()).Read(into);
        }
        catch (ObjectDisposedException)
        {
            return 0;
        }
    }

    public override void Fill(PipeWriter pipe)
    {
        if (_pump is null)
        {
            Start(pipe);
        }
    }

    /// <summary>The pipe is the thread's to complete.</summary>
    public override void Close(PipeWriter pipe) => Dispose();

    public override void Dispose() => connection?.Dispose();

    private void Start(PipeWriter pipe) =>
        (_pump = new Thread(() => Pump(pipe)) { IsBackground = true, Name = "x2stream input" }).Start();

    private void Pump(PipeWriter pipe)
    {
        for (int count; (count = ReadOrEnd(pipe.GetSpan())) > 0;)
        {
            pipe.Advance(count);
            if (pipe.FlushAsync().Wait().IsCompleted)
            {
                break;
            }
        }

        _opened?.Dispose();
        _hasStopped = true;
        pipe.Complete();
    }
}
