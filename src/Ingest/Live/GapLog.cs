namespace X2Stream.Ingest.Live;

/// <summary>Why a source's frames are missing. The numbers are stored.</summary>
internal enum GapCause : byte
{
    /// <summary>The process was away, and the source cannot be read again.</summary>
    Restart,

    /// <summary>The source was given up on, down, or without a usable clock.</summary>
    MissingSource,

    /// <summary>A folder's files left a hole.</summary>
    MissingFiles,
}

/// <summary>Frames after <paramref name="Start"/> and before <paramref name="End"/> are missing.</summary>
internal sealed record SourceGap(long Start, long End, GapCause Cause);

/// <summary>The gaps that the analysis has yet to hear of. Those of one cause are told without overlap.</summary>
internal sealed class GapLog
{
    public List<SourceGap> Untold { get; init; } = [];

    public Dictionary<GapCause, long> ToldUntil { get; init; } = [];

    /// <summary>Takes the gaps that begin before a time, in order, without their parts before another.</summary>
    public List<SourceGap> Take(long from, long until)
    {
        List<SourceGap> told = [];
        foreach (SourceGap gap in Untold.OrderBy(gap => gap.Start).ToArray())
        {
            long start = Math.Max(Math.Max(gap.Start, from), ToldUntil.GetValueOrDefault(gap.Cause));
            if (start < Math.Min(gap.End, until))
            {
                told.Add(gap with { Start = start });
                ToldUntil[gap.Cause] = gap.End;
            }

            if (start < until || start >= gap.End)
            {
                Untold.Remove(gap);
            }
        }

        return [.. told.OrderBy(gap => gap.Start)];
    }
}
