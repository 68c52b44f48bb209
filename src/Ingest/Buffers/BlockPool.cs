using System.Numerics;

namespace X2Stream.Ingest.Buffers;

/// <summary>Blocks in sizes that are powers of two. For any thread.</summary>
internal sealed class BlockPool : IMeasured
{
    public const int SmallestBytes = 4 << 10, UsualBytes = 256 << 10;
    private const long MostIdleBytes = 24 << 20;

    private readonly Stack<Block>?[] _idle = new Stack<Block>?[31];
    private readonly Lock _gate = new();
    private long _idleBytes;

    /// <summary>The memory of the blocks that are out.</summary>
    public long RentedBytes { get; private set; }

    public long Bytes => RentedBytes + _idleBytes;

    /// <summary>A block of at least that size, with one reference.</summary>
    public Block Rent(int bytes)
    {
        int size = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(bytes, SmallestBytes));
        Block? block;
        lock (_gate)
        {
            RentedBytes += size;
            _idleBytes -= IdleOf(size).TryPop(out block) ? size : 0;
        }

        block ??= new Block(this, size);
        block.Retain();
        return block;
    }

    public void Return(Block block)
    {
        int size = block.Bytes.Length;
        lock (_gate)
        {
            RentedBytes -= size;
            if (_idleBytes + size <= MostIdleBytes)
            {
                _idleBytes += size;
                IdleOf(size).Push(block);
            }
        }
    }

    private Stack<Block> IdleOf(int size) => _idle[BitOperations.Log2((uint)size)] ??= new Stack<Block>();
}
