using X2Stream.Aggregate;

namespace X2Stream.Pipeline.Cluster;

/// <summary>
/// Tells a second probe with the same name from a probe that repeats itself or starts afresh: it has another
/// <see cref="EventRecord.Identity"/>, and sends news of a time that the name has already covered.
/// </summary>
internal sealed class ProbeIdentities
{
    private const int Most = 64, WindowsBehind = 3;

    /// <summary>The last stretch that was reported.</summary>
    public long MarkedFrom, MarkedUntil;

    /// <summary>How far each identity has come.</summary>
    public Dictionary<long, long> Watermarks { get; init; } = [];

    /// <summary>Notes a batch. If it overlaps another probe's, gives its time, once for each window.</summary>
    public (long Start, long End)? Overlap(EventRecord last, long window)
    {
        long start = Math.Max(last.From, Watermarks.GetValueOrDefault(last.Identity, long.MinValue));
        if (last.Identity == 0 || start >= last.To)
        {
            return null;
        }

        // Once two are known, the one that is ahead must not close windows unmarked before the other's next batch.
        bool goesOn = start >= MarkedFrom && start <= MarkedUntil;
        bool overlaps = Watermarks.Any(other =>
            other.Key != last.Identity && other.Value > start - (goesOn ? WindowsBehind * window : 0));
        Watermarks[last.Identity] = last.To;
        if (Watermarks.Count > Most)
        {
            Watermarks.Remove(Watermarks.MinBy(known => known.Value).Key);
        }

        if (!overlaps || (goesOn && last.To <= MarkedUntil))
        {
            return null;
        }

        (start, MarkedFrom) = goesOn ? (MarkedUntil, MarkedFrom) : (start, start);
        MarkedUntil = AnalysisSettings.Floor(last.To - 1, window) + window;
        return (start, MarkedUntil);
    }
}
