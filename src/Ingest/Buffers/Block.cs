namespace X2Stream.Ingest.Buffers;

/// <summary>
/// A pooled buffer that frames, held packets and batches share. Only the feed's thread counts references, so no count
/// is atomic: a released batch goes back to that thread before it lets go of its blocks.
/// </summary>
internal sealed class Block(BlockPool pool, int size)
{
    private int _references;

    public byte[] Bytes { get; } = GC.AllocateUninitializedArray<byte>(size);

    /// <summary>The last batch that took this block, and the block's index there.</summary>
    public (long Serial, int Index) InBatch { get; set; }

    public void Retain(int count = 1) => _references += count;

    public void Release(int count = 1)
    {
        if ((_references -= count) == 0)
        {
            pool.Return(this);
        }
    }
}
