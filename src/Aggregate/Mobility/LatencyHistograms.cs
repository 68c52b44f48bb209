using System.Numerics;
using System.Runtime.CompilerServices;
using PolyType;

namespace X2Stream.Aggregate.Mobility;

/// <summary>A histogram's place among the others.</summary>
internal struct Histogram
{
    public int Start;
    public short Length, Capacity;
}

/// <summary>
/// The histograms of one window. Adding only appends, since a search would wait for memory; a histogram is folded into
/// its buckets when it is read, or has grown long.
/// </summary>
internal sealed class LatencyHistograms
{
    private const int FoldedFrom = 64;

    [PropertyShape(Ignore = true)]
    private readonly LatencyBucket[] _byIndex = new LatencyBucket[LatencyBucket.Count],
        _folded = new LatencyBucket[LatencyBucket.Count];

    public Pool<LatencyBucket> Buckets { get; init; } = new();

    /// <summary>The buckets in order. They are valid until the next call.</summary>
    public ReadOnlySpan<LatencyBucket> Fold(Histogram histogram)
    {
        // A bit for each bucket in use, and one for each word of those.
        InlineArray16<ulong> used = default;
        int words = 0, length = 0;
        foreach (LatencyBucket added in AddedTo(histogram))
        {
            int index = added.Index;
            ref LatencyBucket bucket = ref _byIndex[index];

            // The larger sample, without a branch that would be mispredicted half the time
            long excess = (long)added.Sample - bucket.Sample;
            uint largest = bucket.Sample + (uint)(excess & ~(excess >> 63));
            bucket = new LatencyBucket(largest, bucket.Samples + added.Samples);
            used[index >> 6] |= 1UL << index;
            words |= 1 << (index >> 6);
        }

        for (; words != 0; words &= words - 1)
        {
            int word = BitOperations.TrailingZeroCount(words);
            for (ulong bits = used[word]; bits != 0; bits &= bits - 1)
            {
                ref LatencyBucket bucket = ref _byIndex[(word << 6) + BitOperations.TrailingZeroCount(bits)];
                (_folded[length++], bucket) = (bucket, default);
            }
        }

        return _folded.AsSpan(0, length);
    }

    /// <summary>Asks for the memory of a histogram's first buckets, and of the place where it grows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Expect(Histogram histogram)
    {
        if (histogram.Length > 0)
        {
            Prefetch.Line(in Buckets[histogram.Start]);
            Prefetch.Line(in Buckets[histogram.Start], histogram.Length * Unsafe.SizeOf<LatencyBucket>());
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(ref Histogram histogram, LatencyBucket added)
    {
        if (histogram.Length == histogram.Capacity)
        {
            MakeRoom(ref histogram);
        }

        Buckets[histogram.Start + histogram.Length++] = added;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<LatencyBucket> AddedTo(Histogram histogram) =>
        histogram.Length == 0 ? [] : Buckets.Run(histogram.Start, histogram.Length);

    private void MakeRoom(ref Histogram histogram)
    {
        ReadOnlySpan<LatencyBucket> kept = histogram.Capacity < FoldedFrom ? AddedTo(histogram) : Fold(histogram);
        if (4 * kept.Length >= 3 * histogram.Capacity)
        {
            histogram.Capacity = (short)Math.Max(4, 2 * histogram.Capacity);
            histogram.Start = Buckets.AddRun(histogram.Capacity);
        }

        kept.CopyTo(Buckets.Run(histogram.Start, histogram.Capacity));
        histogram.Length = (short)kept.Length;
    }
}
