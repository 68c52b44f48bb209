using System.Buffers;
using System.IO.Pipelines;
using System.Runtime.ExceptionServices;

namespace X2Stream.Ingest.Inputs;

/// <summary>
/// Takes bytes from the thread that unpacks them to the one that reads them. An error comes out after the bytes before
/// it, as if there were one thread.
/// </summary>
/// <param name="mostBytes">How far the unpacking may be ahead.</param>
internal sealed class PipedStream(long mostBytes) : ReadOnlyStream
{
    private const int SegmentBytes = 64 << 10;

    private readonly Pipe _pipe = new(new PipeOptions(pool: null, PipeScheduler.Inline, PipeScheduler.Inline,
        mostBytes, mostBytes - SegmentBytes, SegmentBytes, useSynchronizationContext: false));

    private ExceptionDispatchInfo? _failure;

    /// <summary>Copies until the source ends or fails, or this stream is disposed.</summary>
    public void Fill(Func<Span<byte>, int> read)
    {
        try
        {
            for (int count; (count = read(_pipe.Writer.GetSpan())) > 0;)
            {
                _pipe.Writer.Advance(count);
                if (_pipe.Writer.UnflushedBytes >= SegmentBytes && _pipe.Writer.FlushAsync().Wait().IsCompleted)
                {
                    break;
                }
            }
        }
        catch (Exception error)
        {
            _failure = ExceptionDispatchInfo.Capture(error);
        }

        _pipe.Writer.Complete();
    }

    /// <summary>Fills the buffer, as a file does, so that nothing depends on how far the other thread is.</summary>
    public override int Read(Span<byte> buffer)
    {
        int count = 0;
        for (bool hasEnded = false; count < buffer.Length && !hasEnded;)
        {
            ReadResult result = _pipe.Reader.ReadAsync().Wait();
            ReadOnlySequence<byte> bytes = result.Buffer;
            bytes = bytes.Slice(0, Math.Min(bytes.Length, buffer.Length - count));
            bytes.CopyTo(buffer[count..]);
            (count, hasEnded) = (count + (int)bytes.Length, result.IsCompleted);
            _pipe.Reader.AdvanceTo(bytes.End);
        }

        if (count == 0 && !buffer.IsEmpty)
        {
            _failure?.Throw();
        }

        return count;
    }

    protected override void Dispose(bool disposing)
    {
        _pipe.Reader.Complete();
        base.Dispose(disposing);
    }
}
