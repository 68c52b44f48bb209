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
    private readonly LatencySum _sum = new();

    public Pool<LatencyBucket> Buckets { get; init; } = new();

    /// <summary>The buckets in order. They are valid until the next call.</summary>
    public ReadOnlySpan<LatencyBucket> Fold(Histogram histogram)
    {
        _sum.Add(AddedTo(histogram));
        return _sum.Take();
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
    public void Add(ref Histogram histogram, ReadOnlySpan<LatencyBucket> added)
    {
        if (histogram.Length + added.Length > histogram.Capacity)
        {
            MakeRoom(ref histogram, added.Length);
        }

        foreach (LatencyBucket bucket in added)
        {
            Buckets[histogram.Start + histogram.Length++] = bucket;
        }
    }

    /// <summary>As they were added, so that one bucket may stand several times.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<LatencyBucket> AddedTo(Histogram histogram) =>
        histogram.Length == 0 ? [] : Buckets.Run(histogram.Start, histogram.Length);

    private void MakeRoom(ref Histogram histogram, int more)
    {
        ReadOnlySpan<LatencyBucket> kept = histogram.Capacity < FoldedFrom ? AddedTo(histogram) : Fold(histogram);
        if (4 * (kept.Length + more) > 3 * histogram.Capacity)
        {
            int doubled = Math.Clamp(2 * histogram.Capacity, 4, Pages<LatencyBucket>.PageSize);
            histogram.Capacity = (short)Math.Max(kept.Length + more, doubled);
            histogram.Start = Buckets.AddRun(histogram.Capacity);
        }

        kept.CopyTo(Buckets.Run(histogram.Start, histogram.Capacity));
        histogram.Length = (short)kept.Length;
    }
}
