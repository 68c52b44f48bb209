using System.Numerics;

namespace X2Stream.Aggregate.Mobility;

/// <summary>
/// A bucket of a latency histogram. Each doubling of the latency has 16 buckets with fixed bounds, so histograms merge
/// by adding counts. A bucket keeps its largest sample: a percentile is a real latency, and at most 6.25 % too high.
/// </summary>
/// <param name="Sample">The largest latency in microseconds, plus <see cref="Execute"/> in that phase.</param>
/// <param name="Samples">The samples.</param>
internal readonly record struct LatencyBucket(uint Sample, int Samples)
{
    /// <summary>Sorts the execution phase behind the preparation phase in one list.</summary>
    public const uint Execute = 1u << 31;

    /// <summary>No <see cref="Index"/> is as high.</summary>
    public const int Count = 1024;

    private const int SubBucketBits = 4;

    public int Largest => (int)(Sample & ~Execute);

    /// <summary>The largest latency that would fall into the bucket.</summary>
    public int UpperBound => Largest | ((1 << Shift) - 1);

    /// <summary>Its place among the buckets of both phases.</summary>
    public int Index => (Sample < Execute ? 0 : Count / 2) + (Shift << SubBucketBits) + (Largest >> Shift);

    /// <summary>The low bits in which the samples of this bucket may differ.</summary>
    private int Shift => Math.Max(0, BitOperations.Log2((uint)Largest) - SubBucketBits);

    public static LatencyBucket Of(long microseconds, uint phase) =>
        new((uint)Math.Min(microseconds, int.MaxValue) | phase, 1);
}
