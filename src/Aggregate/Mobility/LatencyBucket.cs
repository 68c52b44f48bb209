using System.Numerics;

namespace X2Stream.Aggregate.Mobility;

/// <summary>
/// A bucket of a latency histogram. Each doubling of the latency has 16 buckets with fixed bounds, so histograms merge
/// by adding counts. A bucket keeps its largest sample: a percentile is a real latency, and at most 6.25 % too high.
/// </summary>
/// <param name="Sample">The largest latency in microseconds, plus <see cref="Execute"/> in that phase.</param>
/// <param name="Count">The samples.</param>
internal readonly record struct LatencyBucket(uint Sample, int Count)
{
    /// <summary>Sorts the execution phase behind the preparation phase in one list.</summary>
    public const uint Execute = 1u << 31;

    private const int SubBucketBits = 4;

    public int Largest => (int)(Sample & ~Execute);

    /// <summary>The largest latency that would fall into the bucket.</summary>
    public int UpperBound => Largest | (int)Spread;

    /// <summary>The low bits in which the samples of this bucket may differ.</summary>
    public uint Spread => (1u << Math.Max(0, BitOperations.Log2((uint)Largest) - SubBucketBits)) - 1;

    public static LatencyBucket Of(long microseconds, uint phase) => new((uint)Math.Min(microseconds, int.MaxValue) | phase, 1);
}
