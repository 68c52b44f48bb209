using System.Buffers;
using System.IO.Pipelines;

namespace X2Stream.Ingest.Inputs;

/// <summary>
/// Makes a blocking input one that pauses: a thread of its own reads and unpacks it into a <see cref="Pipe"/>. A full
/// pipe stops that thread, and so the sender, which is how a fast sender waits for a slow one without loss.
/// </summary>
/// <param name="open">Opens the input, on the thread, since even that may block. The first read starts it.</param>
/// <param name="connection">What to dispose so that a blocked read ends.</param>
internal sealed class PumpedInput(Func<Input> open, IDisposable? connection = null) : Input
{
    private const int SegmentBytes = 64 << 10, PipeBytes = 512 << 10;

    private readonly Pipe _pipe = new(new PipeOptions(
        writerScheduler: PipeScheduler.Inline,
        pauseWriterThreshold: PipeBytes,
        resumeWriterThreshold: PipeBytes / 2,
        minimumSegmentSize: SegmentBytes,
        useSynchronizationContext: false));

    private Thread? _pump;
    private volatile bool _hasStopped;
    private Exception? _error;

    /// <summary>Whether the sender is gone, though its last bytes may still wait in the pipe.</summary>
    public bool HasStopped => _hasStopped;

    public override int Read(Span<byte> into)
    {
        if (_pump is null)
        {
            (_pump = new Thread(Pump) { IsBackground = true, Name = "x2stream input" }).Start();
        }

        if (!_pipe.Reader.TryRead(out ReadResult result))
        {
            return Paused;
        }

        ReadOnlySequence<byte> taken = result.Buffer.Slice(0, Math.Min(result.Buffer.Length, into.Length));
        taken.CopyTo(into);
        int count = (int)taken.Length;
        _pipe.Reader.AdvanceTo(taken.End);
        return count > 0 ? count : !result.IsCompleted ? Paused : _error is null ? 0 : throw _error;
    }

    public override void Dispose()
    {
        _pipe.Reader.Complete();
        connection?.Dispose();
    }

    private void Pump()
    {
        try
        {
            using Input input = open();
            for (int count; (count = input.Read(_pipe.Writer.GetSpan(SegmentBytes / 8))) > 0;)
            {
                _pipe.Writer.Advance(count);
                ValueTask<FlushResult> flush = _pipe.Writer.FlushAsync();
                if ((flush.IsCompleted ? flush.Result : flush.AsTask().Result).IsCompleted)
                {
                    break;
                }
            }
        }
        catch (Exception error) when (error is IOException or InvalidDataException or ObjectDisposedException)
        {
            // Completing the pipe with the error would throw away the bytes before it.
            _error = error is ObjectDisposedException ? null : error;
        }

        _hasStopped = true;
        _pipe.Writer.Complete();
    }
}
