namespace X2Stream.Ingest.Buffers;

/// <summary>Packs bytes that cannot stay where they were read, one after another, into blocks.</summary>
internal sealed class BlockWriter(BlockPool pool)
{
    private const int BlockBytes = 64 << 10;

    private Block? _block;
    private int _used;

    /// <summary>Room to write in. Whoever keeps it beyond the next call must retain the block.</summary>
    public Span<byte> Take(int length, out Block block, out int offset)
    {
        if (_block is null || length > _block.Bytes.Length - _used)
        {
            _block?.Release();
            _block = pool.Rent(Math.Max(length, BlockBytes));
            _used = 0;
        }

        (block, offset) = (_block, _used);
        _used += length;
        return block.Bytes.AsSpan(offset, length);
    }
}
