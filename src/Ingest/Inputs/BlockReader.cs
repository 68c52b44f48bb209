using X2Stream.Ingest.Buffers;

namespace X2Stream.Ingest.Inputs;

/// <summary>
/// Reads an input into reference-counted blocks, so that a frame can wait for its turn without a copy, which the
/// buffers of a PipeReader do not allow. Only the record that straddles the end of a block is moved. A blocking input
/// fills each block whole, so nothing depends on how its bytes were split.
/// </summary>
internal sealed class BlockReader(Input input, BlockPool pool) : IDisposable
{
    public Block? Block { get; private set; }

    /// <summary>Where the block's unconsumed bytes begin. The caller moves it on.</summary>
    public int Start { get; set; }

    public int End { get; private set; }

    public ReadOnlySpan<byte> Unconsumed => Block is null ? [] : Block.Bytes.AsSpan(Start..End);

    /// <summary>The size of the blocks to come.</summary>
    public int BlockBytes { get; set; } = BlockPool.UsualBytes;

    public bool HasEnded { get; private set; }

    /// <summary>What ended the input early. The bytes before it are still delivered.</summary>
    public Exception? Error { get; private set; }

    /// <summary>Adds bytes to the unconsumed ones, or finds the end. False where the input pauses.</summary>
    public bool TryReadMore()
    {
        if (Block is null || End == Block.Bytes.Length)
        {
            int kept = End - Start;
            Block next = pool.Rent(Math.Max(BlockBytes, kept + (kept >> 1) + 1));
            Unconsumed.CopyTo(next.Bytes);
            Block?.Release();
            (Block, Start, End) = (next, 0, kept);
        }

        int before = End, count = 1;
        try
        {
            while (End < Block.Bytes.Length && (count = input.Read(Block.Bytes.AsSpan(End))) > 0)
            {
                End += count;
            }

            HasEnded = count == 0;
        }
        catch (Exception error) when (error is IOException or InvalidDataException)
        {
            (Error, HasEnded) = (error, true);
        }

        return End > before || HasEnded;
    }

    public void Dispose()
    {
        Block?.Release();
        (Block, Start, End, HasEnded) = (null, 0, 0, true);
        input.Dispose();
    }
}
