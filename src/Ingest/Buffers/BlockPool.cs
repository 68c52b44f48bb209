using System.Numerics;

namespace X2Stream.Ingest.Buffers;

/// <summary>Blocks in sizes that are powers of two. For the feed's thread only.</summary>
internal sealed class BlockPool : IMeasured
{
    public const int SmallestBytes = 4 << 10, UsualBytes = 256 << 10;
    private const long MostIdleBytes = 24 << 20;

    private readonly Stack<Block>?[] _idle = new Stack<Block>?[31];
    private long _idleBytes;

    /// <summary>The memory of the blocks that are out.</summary>
    public long RentedBytes { get; private set; }

    public long Bytes => RentedBytes + _idleBytes;

    /// <summary>A block of at least that size, with one reference.</summary>
    public Block Rent(int bytes)
    {
        int size = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(bytes, SmallestBytes));
        if (_idle[BitOperations.Log2((uint)size)] is { } idle && idle.TryPop(out Block? block))
        {
            _idleBytes -= size;
        }
        else
        {
            block = new Block(this, size);
        }

        RentedBytes += size;
        block.Retain();
        return block;
    }

    public void Return(Block block)
    {
        int size = block.Bytes.Length;
        RentedBytes -= size;
        if (_idleBytes + size <= MostIdleBytes)
        {
            _idleBytes += size;
            (_idle[BitOperations.Log2((uint)size)] ??= new Stack<Block>()).Push(block);
        }
    }
}
