using System.Numerics;
using System.Runtime.CompilerServices;

namespace X2Stream.Aggregate.Mobility;

/// <summary>Adds up latency buckets in any order, and gives them each once and in order.</summary>
internal sealed class LatencySum
{
    private readonly LatencyBucket[] _byIndex = new LatencyBucket[LatencyBucket.Count],
        _taken = new LatencyBucket[LatencyBucket.Count];

    // A bit for each bucket in use, and one for each word of those.
    private InlineArray16<ulong> _used;
    private int _words;

    public void Add(ReadOnlySpan<LatencyBucket> buckets)
    {
        foreach (LatencyBucket added in buckets)
        {
            int index = added.Index;
            ref LatencyBucket bucket = ref _byIndex[index];

            // The larger sample, without a branch that would be mispredicted half the time
            long excess = (long)added.Sample - bucket.Sample;
            uint largest = bucket.Sample + (uint)(excess & ~(excess >> 63));
            bucket = new LatencyBucket(largest, bucket.Samples + added.Samples);
            _used[index >> 6] |= 1UL << index;
            _words |= 1 << (index >> 6);
        }
    }

    /// <summary>Begins anew. The buckets are valid until the next call.</summary>
    public ReadOnlySpan<LatencyBucket> Take()
    {
        int length = 0;
        for (; _words != 0; _words &= _words - 1)
        {
            int word = BitOperations.TrailingZeroCount(_words);
            for (ulong bits = _used[word]; bits != 0; bits &= bits - 1)
            {
                ref LatencyBucket bucket = ref _byIndex[(word << 6) + BitOperations.TrailingZeroCount(bits)];
                (_taken[length++], bucket) = (bucket, default);
            }

            _used[word] = 0;
        }

        return _taken.AsSpan(0, length);
    }
}
