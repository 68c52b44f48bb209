namespace X2Stream.Aggregate.Mobility;

/// <summary>One phase of a histogram as its columns show it.</summary>
internal sealed class Latencies
{
    private readonly int[] _bounds = new int[LatencyBucket.Count / 2], _counts = new int[LatencyBucket.Count / 2];
    private int _length;

    public ReadOnlySpan<int> Bounds => _bounds.AsSpan(0, _length);

    public ReadOnlySpan<int> Counts => _counts.AsSpan(0, _length);

    public int? Median { get; private set; }

    public int? Percentile95 { get; private set; }

    public void Take(ReadOnlySpan<LatencyBucket> buckets)
    {
        long samples = 0;
        for (_length = 0; _length < buckets.Length; _length++)
        {
            _bounds[_length] = buckets[_length].UpperBound;
            samples += _counts[_length] = buckets[_length].Samples;
        }

        (Median, Percentile95) = (Percentile(buckets, samples, 50), Percentile(buckets, samples, 95));
    }

    /// <summary>By the nearest rank.</summary>
    private static int? Percentile(ReadOnlySpan<LatencyBucket> buckets, long samples, int percent)
    {
        long rank = ((samples * percent) + 99) / 100;
        foreach (LatencyBucket bucket in buckets)
        {
            if ((rank -= bucket.Samples) <= 0)
            {
                return bucket.Largest;
            }
        }

        return null;
    }
}
