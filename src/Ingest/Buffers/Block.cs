namespace X2Stream.Ingest.Buffers;

/// <summary>A pooled buffer that a reader, frames, waiting packets and batches share, each with a reference.</summary>
internal sealed class Block(BlockPool pool, int size)
{
    private int _references;

    public byte[] Bytes { get; } = GC.AllocateUninitializedArray<byte>(size);

    /// <summary>The last batch that took this block, and the block's index there. For the feed's thread.</summary>
    public (long Serial, int Index) InBatch { get; set; }

    public void Retain(int count = 1) => Interlocked.Add(ref _references, count);

    public void Release(int count = 1)
    {
        if (Interlocked.Add(ref _references, -count) == 0)
        {
            pool.Return(this);
        }
    }
}
