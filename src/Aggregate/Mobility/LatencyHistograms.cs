using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Storage;

namespace X2Stream.Aggregate.Mobility;

/// <summary>A histogram's place among the others.</summary>
internal struct Histogram
{
    public int Start;
    public short Length, Capacity;
}

/// <summary>The histograms of one window, in one array. Most have few samples, so each is a sorted list of buckets.</summary>
internal sealed class LatencyHistograms
{
    private const int MostBuckets = 32 * 16;

    private readonly int[] _bounds = new int[MostBuckets], _counts = new int[MostBuckets];
    private LatencyBucket[] _buckets = [];
    private int _length;

    public Span<LatencyBucket> this[Histogram histogram] => _buckets.AsSpan(histogram.Start, histogram.Length);

    public void Add(ref Histogram histogram, LatencyBucket added)
    {
        Span<LatencyBucket> buckets = this[histogram];
        uint lowest = added.Sample & ~added.Spread;
        int at = 0;
        for (int left = buckets.Length; left > 0; left >>= 1)
        {
            // A binary search without a branch, which random latencies would defeat.
            at += ((left + 1) >> 1) & -(buckets[at + (left >> 1)].Sample < lowest ? 1 : 0);
        }

        if (at < buckets.Length && buckets[at].Sample - lowest <= added.Spread)
        {
            buckets[at] = new LatencyBucket(Math.Max(buckets[at].Sample, added.Sample), buckets[at].Count + added.Count);
            return;
        }

        if (histogram.Length == histogram.Capacity)
        {
            Relocate(ref histogram);
        }

        histogram.Length++;
        buckets = this[histogram];
        for (int i = buckets.Length - 1; i > at; i--)
        {
            buckets[i] = buckets[i - 1];
        }

        buckets[at] = added;
    }

    /// <summary>Writes the latency columns of both phases.</summary>
    public void Write(Histogram histogram, ref RowWriter row)
    {
        ReadOnlySpan<LatencyBucket> buckets = this[histogram];
        int prepare = 0;
        while (prepare < buckets.Length && buckets[prepare].Sample < LatencyBucket.Execute)
        {
            prepare++;
        }

        WritePhase(buckets[..prepare], ref row);
        WritePhase(buckets[prepare..], ref row);
    }

    public void Clear() => _length = 0;

    public void Transfer(StateTransfer state) => state.Prefix(ref _buckets, ref _length);

    /// <summary>By the nearest rank.</summary>
    private static int? Percentile(ReadOnlySpan<LatencyBucket> buckets, long samples, int percent)
    {
        long rank = ((samples * percent) + 99) / 100;
        foreach (LatencyBucket bucket in buckets)
        {
            if ((rank -= bucket.Count) <= 0)
            {
                return bucket.Largest;
            }
        }

        return null;
    }

    private void WritePhase(ReadOnlySpan<LatencyBucket> buckets, ref RowWriter row)
    {
        long samples = 0;
        for (int i = 0; i < buckets.Length; i++)
        {
            _bounds[i] = buckets[i].UpperBound;
            samples += _counts[i] = buckets[i].Count;
        }

        row.List(_bounds.AsSpan(0, buckets.Length));
        row.List(_counts.AsSpan(0, buckets.Length));
        row.Int32(Percentile(buckets, samples, 50));
        row.Int32(Percentile(buckets, samples, 95));
    }

    private void Relocate(ref Histogram histogram)
    {
        histogram.Capacity = (short)Math.Max(4, 2 * histogram.Capacity);
        Growth.Ensure(ref _buckets, _length + histogram.Capacity);
        this[histogram].CopyTo(_buckets.AsSpan(_length));
        histogram.Start = _length;
        _length += histogram.Capacity;
    }
}
