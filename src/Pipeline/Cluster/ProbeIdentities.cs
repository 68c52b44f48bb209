using X2Stream.Aggregate;

namespace X2Stream.Pipeline.Cluster;

/// <summary>
/// Tells a second probe with the same name from a probe that repeats itself or starts afresh: it has another
/// <see cref="EventRecord.Identity"/>, and sends news of a time that the name has already covered.
/// </summary>
internal sealed class ProbeIdentities
{
    private const int Most = 64;

    /// <summary>The last stretch that was reported.</summary>
    public long MarkedFrom, MarkedUntil;

    /// <summary>How far each identity has come.</summary>
    public Dictionary<long, long> Watermarks { get; init; } = [];

    /// <summary>Notes a batch. Gives the time that it shares with another probe's, once for each window.</summary>
    public (long Start, long End)? Overlap(EventRecord last, long window)
    {
        long start = Math.Max(last.From, Watermarks.GetValueOrDefault(last.Identity, long.MinValue));
        if (last.Identity == 0 || start >= last.To)
        {
            return null;
        }

        long end = Math.Min(last.To, Watermarks.Values.DefaultIfEmpty(long.MinValue).Max());
        Watermarks[last.Identity] = last.To;
        if (Watermarks.Count > Most)
        {
            Watermarks.Remove(Watermarks.MinBy(known => known.Value).Key);
        }

        bool goesOn = start >= MarkedFrom && start <= MarkedUntil;
        if (end <= (start = goesOn ? MarkedUntil : start))
        {
            return null;
        }

        (MarkedFrom, MarkedUntil) = (goesOn ? MarkedFrom : start, AnalysisSettings.Floor(end - 1, window) + window);
        return (start, MarkedUntil);
    }
}
