using System.Buffers;
using System.IO.Pipelines;
using System.Runtime.InteropServices;
using X2Stream.Ingest.Buffers;

namespace X2Stream.Ingest.Inputs;

/// <summary>
/// An input's bytes in a <see cref="Pipe"/> whose segments are blocks. A frame takes its own reference to its block, so
/// it can wait for its turn without a copy when the pipe has moved on.
/// </summary>
internal sealed class InputPipe : IDisposable
{
    /// <summary>An input with a thread of its own waits when it is so far ahead.</summary>
    private const int MostWaitingBytes = 512 << 10;

    private readonly Input _input;
    private readonly BlockPool _pool;
    private readonly Pipe _pipe;
    private ReadOnlySequence<byte> _unconsumed;
    private bool _isReading;

    public InputPipe(Input input, BlockPool pool)
    {
        (_input, _pool) = (input, pool);
        _pipe = new Pipe(new PipeOptions(new Segments(this), PipeScheduler.Inline, PipeScheduler.Inline,
            MostWaitingBytes, MostWaitingBytes / 2, useSynchronizationContext: false));
    }

    /// <summary>The size of the blocks to come.</summary>
    public int BlockBytes { get; set; } = BlockPool.UsualBytes;

    /// <summary>The bytes that were read and are not consumed.</summary>
    public long Length => _unconsumed.Length;

    public bool HasEnded { get; private set; }

    /// <summary>Adds bytes to the unconsumed ones, or finds the end. False where the input pauses.</summary>
    public bool TryReadMore()
    {
        long before = Length;
        if (_isReading)
        {
            _pipe.Reader.AdvanceTo(_unconsumed.Start, _unconsumed.End);
        }

        _input.Fill(_pipe.Writer);
        if (_isReading = _pipe.Reader.TryRead(out ReadResult result))
        {
            (_unconsumed, HasEnded) = (result.Buffer, result.IsCompleted);
        }
        else if (before == 0)
        {
            _unconsumed = default;
        }

        return Length > before || HasEnded;
    }

    /// <summary>
    /// The first unconsumed bytes, in a block that the caller must release. Only where the wanted ones straddle the
    /// end of a segment are they copied.
    /// </summary>
    public (Block Block, int Start, int End) Peek(int wanted)
    {
        if ((_unconsumed.First.Length >= wanted || (_unconsumed.IsSingleSegment && !HasEnded))
            && MemoryMarshal.TryGetMemoryManager(_unconsumed.First, out Segment? segment, out int start, out int count))
        {
            segment.Block.Retain();
            return (segment.Block, start, start + count);
        }

        // A block that is not full tells a format that no more bytes are about to come.
        int length = (int)Math.Min(wanted, Length);
        Block joined = _pool.Rent(length + 1);
        _unconsumed.Slice(0, length).CopyTo(joined.Bytes);
        return (joined, 0, length);
    }

    public void Consume(int bytes) => _unconsumed = _unconsumed.Slice(bytes);

    public void Dispose()
    {
        (_unconsumed, HasEnded) = (default, true);
        _pipe.Reader.Complete();
        _input.Close(_pipe.Writer);
    }

    private sealed class Segments(InputPipe pipe) : MemoryPool<byte>
    {
        public override int MaxBufferSize => int.MaxValue;

        public override IMemoryOwner<byte> Rent(int minBufferSize = -1) =>
            new Segment(pipe._pool.Rent(Math.Max(minBufferSize, pipe.BlockBytes)));

        protected override void Dispose(bool disposing)
        {
        }
    }

    /// <summary>The pipe's reference to a block.</summary>
    private sealed class Segment(Block block) : MemoryManager<byte>
    {
        public Block Block => block;

        public override Span<byte> GetSpan() => block.Bytes;

        public override MemoryHandle Pin(int elementIndex = 0) => block.Bytes.AsMemory(elementIndex).Pin();

        public override void Unpin()
        {
        }

        protected override void Dispose(bool disposing) => block.Release();
    }
}
