using System.Buffers;
using System.IO.Pipelines;
using X2Stream.Ingest.Buffers;

namespace X2Stream.Ingest.Inputs;

/// <summary>
/// A <see cref="PipeReader"/> whose buffer is always one span of a reference-counted block, so that a frame can
/// outlive <see cref="AdvanceTo(SequencePosition)"/> without a copy. Only the record that straddles the end of a block
/// is moved. A blocking input fills each block whole, so nothing depends on how its bytes were split.
/// </summary>
internal sealed class BlockPipeReader(Input input, BlockPool pool) : PipeReader
{
    private int _consumed, _examined, _filled;
    private bool _ended, _cancelled;

    /// <summary>The block that holds the last result's buffer.</summary>
    public Block? Block { get; private set; }

    /// <summary>The size of the blocks to come.</summary>
    public int BlockBytes { get; set; } = BlockPool.UsualBytes;

    /// <summary>What ended the input early. The bytes before it are still delivered.</summary>
    public Exception? Error { get; private set; }

    public override bool TryRead(out ReadResult result)
    {
        if (_examined == _filled && !_ended && !_cancelled)
        {
            Fill();
        }

        ReadOnlySequence<byte> buffer = Block is null ? default : new(Block.Bytes, _consumed, _filled - _consumed);
        result = new ReadResult(buffer, _cancelled, _ended);
        _cancelled = false;
        return _examined < _filled || _ended || result.IsCanceled;
    }

    public override async ValueTask<ReadResult> ReadAsync(CancellationToken cancellationToken = default)
    {
        ReadResult result;
        while (!TryRead(out result))
        {
            await Task.Delay(1, cancellationToken).ConfigureAwait(false);
        }

        return result;
    }

    public override void AdvanceTo(SequencePosition consumed) => AdvanceTo(consumed, consumed);

    public override void AdvanceTo(SequencePosition consumed, SequencePosition examined) =>
        (_consumed, _examined) = (consumed.GetInteger(), examined.GetInteger());

    public override void CancelPendingRead() => _cancelled = true;

    public override void Complete(Exception? exception = null)
    {
        Block?.Release();
        Block = null;
        (_consumed, _examined, _filled, _ended) = (0, 0, 0, true);
        input.Dispose();
    }

    private void Fill()
    {
        if (Block is null || _filled == Block.Bytes.Length)
        {
            int kept = _filled - _consumed;
            Block next = pool.Rent(Math.Max(BlockBytes, kept + (kept >> 1) + 1));
            Block?.Bytes.AsSpan(_consumed, kept).CopyTo(next.Bytes);
            Block?.Release();
            (Block, _consumed, _examined, _filled) = (next, 0, kept, kept);
        }

        try
        {
            int count = 1;
            while (_filled < Block.Bytes.Length && (count = input.Read(Block.Bytes.AsSpan(_filled))) > 0)
            {
                _filled += count;
            }

            _ended = count == 0;
        }
        catch (Exception error) when (error is IOException or InvalidDataException)
        {
            (Error, _ended) = (error, true);
        }
    }
}
