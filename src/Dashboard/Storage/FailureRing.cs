using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Dashboard.Storage;

/// <summary>A failed row of <c>handovers</c>. Its last two figures are slots, which may be null.</summary>
internal readonly record struct Failure(
    long StartUs, long EndUs, long Source, long Target, FailureReason Reason, long PrepareUs, long OldUeId);

/// <summary>
/// The newest failed attempts, in blocks that never change once written, so that readers copy nothing.
/// </summary>
internal sealed class FailureRing(int maxFailures)
{
    private const int FailedOutcomes =
        ~((1 << (int)Outcome.Completed) | (1 << (int)Outcome.Unused) | (1 << (int)Outcome.Unknown));

    private static readonly Table Table = MobilityTables.Handovers;

    private static readonly int
        Start = Table.IndexOf("start_time"), End = Table.IndexOf("end_time"), Source = Table.IndexOf("source_cell"),
        Target = Table.IndexOf("target_cell"), Result = Table.IndexOf("outcome"),
        Cause = Table.IndexOf("failure_cause"), Conditional = Table.IndexOf("conditional"),
        Prepare = Table.IndexOf("prepare_us"), OldUeId = Table.IndexOf("old_ue_id");

    private readonly int _blockLength = Math.Clamp(maxFailures / 16, 1, 2048);
    private readonly Queue<Failure[]> _full = [];
    private Failure[] _block = [];
    private int _length;

    public long Dropped { get; private set; }

    public void Add(RowBatch batch)
    {
        ReadOnlySpan<long> slots = batch.Slots;
        int width = batch.Width, result = Result;
        for (int at = 0; at < slots.Length; at += width)
        {
            if (((FailedOutcomes >> (int)slots[at + result]) & 1) != 0)
            {
                Add(slots.Slice(at, width));
            }
        }
    }

    /// <summary>The blocks, oldest first.</summary>
    public ReadOnlyMemory<Failure>[] Freeze() => [.. _full, _block.AsMemory(0, _length)];

    private void Add(ReadOnlySpan<long> row)
    {
        if (_length == _block.Length)
        {
            if (_length > 0)
            {
                _full.Enqueue(_block);
            }

            if ((_full.Count + 1) * _blockLength > maxFailures)
            {
                Dropped += _full.Dequeue().Length;
            }

            _block = GC.AllocateUninitializedArray<Failure>(_blockLength, pinned: true);
            _length = 0;
        }

        _block[_length++] = new Failure(
            row[Start], row[End], RowPacking.OrZero(row[Source]), RowPacking.OrZero(row[Target]),
            FailureReason.Of(row[Result], row[Conditional], row[Cause]), row[Prepare], row[OldUeId]);
    }
}
