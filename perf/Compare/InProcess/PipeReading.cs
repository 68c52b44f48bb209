using System.Buffers;
using System.Diagnostics;
using System.IO.Pipelines;
using X2Stream.Compare.Captures;
using X2Stream.Compare.Running;
using X2Stream.Ingest.Buffers;

namespace X2Stream.Compare.InProcess;

/// <summary>
/// What files would cost through a <see cref="PipeReader"/>. Its buffers are gone once it advances, and frames must
/// outlast that while they wait for their turn and pass the stages, so they would be copied into blocks.
/// </summary>
internal static class PipeReading
{
    /// <summary>Times reading a capture and finding its records.</summary>
    public static Sample TimeFraming(string capture, bool throughPipe)
    {
        long start = Stopwatch.GetTimestamp();
        using var file = new FileStream(capture, FileMode.Open, FileAccess.Read, FileShare.Read, bufferSize: 0);
        using Stream input = throughPipe
            ? PipeReader.Create(new InlineReads(file), new(MemoryPool<byte>.Shared, BlockPool.UsualBytes)).AsStream()
            : file;
        CaptureFrames.Walk(input, new BlockPool());
        return new Sample(Stopwatch.GetElapsedTime(start).TotalSeconds);
    }

    /// <summary>The pipe at its best: a file's own asynchronous reads would each wait for a pool thread.</summary>
    private sealed class InlineReads(Stream file) : Ingest.Inputs.ReadOnlyStream
    {
        public override int Read(Span<byte> buffer) => file.Read(buffer);

        public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
            new(Read(buffer.Span));
    }
}
