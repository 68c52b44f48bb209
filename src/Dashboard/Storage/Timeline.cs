namespace X2Stream.Dashboard.Storage;

/// <summary>The totals of the whole network. In snake case these are their names in the API.</summary>
internal enum Total
{
    Attempts, Prepared, Completed, PingPongs, Unknown, ConditionalCompleted, ConditionalFailed, EndcAttempts,
    EndcCompleted, Messages, Undecodable, ProbeLoss, Retransmissions,
}

/// <summary>
/// The totals over time. They are small, so they stay whole where rows are refused, and finer where steps are merged.
/// </summary>
internal sealed class Timeline(HistoryOptions options)
{
    private static readonly int Width = Enum.GetValues<Total>().Length;

    // Never fewer than the steps, so that a step is always a whole number of points.
    private readonly int _maxPoints = Math.Max(360, options.MaxSteps);
    private SortedList<long, long[]> _points = [];

    public long StepUs { get; private set; } = options.Window.Ticks / TimeSpan.TicksPerMicrosecond;

    /// <summary>The totals to which a window adds, by <see cref="Total"/>.</summary>
    public long[] At(long windowUs)
    {
        long startUs = StepStore.Floor(windowUs, StepUs);
        if (!_points.TryGetValue(startUs, out long[]? totals))
        {
            _points.Add(startUs, totals = new long[Width]);
        }

        return totals;
    }

    public void KeepBounds(long horizonUs)
    {
        while (_points.Count > 0 && _points.GetKeyAtIndex(0) < horizonUs)
        {
            _points.RemoveAt(0);
        }

        while (_points.Count > _maxPoints)
        {
            SortedList<long, long[]> finer = _points;
            _points = [];
            StepUs *= 2;
            foreach ((long startUs, long[] totals) in finer)
            {
                long[] sums = At(startUs);
                for (int i = 0; i < Width; i++)
                {
                    sums[i] += totals[i];
                }
            }
        }
    }

    public (long StartUs, long[] Totals)[] Freeze() => [.. _points.Select(point => (point.Key, point.Value.ToArray()))];
}
