using System.Numerics;
using System.Runtime.CompilerServices;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Storage;

namespace X2Stream.Aggregate.Mobility;

/// <summary>A histogram's place among the others.</summary>
internal struct Histogram
{
    public int Start;
    public short Length, Capacity;
}

/// <summary>
/// The histograms of one window, in pages. Adding only appends, since a search would wait for memory; a histogram
/// is folded into its buckets when it is read, or has grown long.
/// </summary>
internal sealed class LatencyHistograms
{
    private const int FoldedFrom = 64;

    private readonly int[] _bounds = new int[LatencyBucket.Count], _counts = new int[LatencyBucket.Count];
    private readonly LatencyBucket[] _byIndex = new LatencyBucket[LatencyBucket.Count],
        _folded = new LatencyBucket[LatencyBucket.Count];
    private readonly Pages<LatencyBucket> _buckets = new();
    private int _length;

    /// <summary>The buckets in order. They are valid until the next call.</summary>
    public ReadOnlySpan<LatencyBucket> this[Histogram histogram]
    {
        get
        {
            // A bit for each bucket in use, and one for each word of those.
            InlineArray16<ulong> used = default;
            int words = 0, length = 0;
            LatencyBucket[] byIndex = _byIndex, folded = _folded;
            foreach (LatencyBucket added in AddedTo(histogram))
            {
                int index = added.Index;
                ref LatencyBucket bucket = ref byIndex[index];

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
                    ref LatencyBucket bucket = ref byIndex[(word << 6) + BitOperations.TrailingZeroCount(bits)];
                    (folded[length++], bucket) = (bucket, default);
                }
            }

            return _folded.AsSpan(0, length);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void ExpectAdding(Histogram histogram)
    {
        if (histogram.Capacity > 0)
        {
            Prefetch.Line(in _buckets[histogram.Start], histogram.Length * Unsafe.SizeOf<LatencyBucket>());
        }
    }

    public void ExpectReading(Histogram histogram) => Prefetch.Lines<LatencyBucket>(AddedTo(histogram));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(ref Histogram histogram, LatencyBucket added)
    {
        if (histogram.Length == histogram.Capacity)
        {
            MakeRoom(ref histogram);
        }

        _buckets[histogram.Start + histogram.Length++] = added;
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

    public void Transfer(StateTransfer state) => _buckets.Transfer(state, ref _length);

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

    private void WritePhase(ReadOnlySpan<LatencyBucket> buckets, ref RowWriter row)
    {
        long samples = 0;
        for (int i = 0; i < buckets.Length; i++)
        {
            _bounds[i] = buckets[i].UpperBound;
            samples += _counts[i] = buckets[i].Samples;
        }

        row.List(_bounds.AsSpan(0, buckets.Length));
        row.List(_counts.AsSpan(0, buckets.Length));
        row.Int32(Percentile(buckets, samples, 50));
        row.Int32(Percentile(buckets, samples, 95));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<LatencyBucket> AddedTo(Histogram histogram) =>
        histogram.Length == 0 ? [] : _buckets.Slice(histogram.Start, histogram.Length);

    private void MakeRoom(ref Histogram histogram)
    {
        ReadOnlySpan<LatencyBucket> kept = histogram.Capacity < FoldedFrom ? AddedTo(histogram) : this[histogram];
        if (4 * kept.Length >= 3 * histogram.Capacity)
        {
            histogram.Capacity = (short)Math.Max(4, 2 * histogram.Capacity);
            int leftInPage = -_length & (Pages<LatencyBucket>.PageSize - 1);
            histogram.Start = _length + (leftInPage < histogram.Capacity ? leftInPage : 0);
            _length = histogram.Start + histogram.Capacity;
            _buckets.Ensure(_length);
        }

        kept.CopyTo(_buckets.Slice(histogram.Start, histogram.Capacity));
        histogram.Length = (short)kept.Length;
    }
}
