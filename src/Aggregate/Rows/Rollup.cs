namespace X2Stream.Aggregate.Rows;

/// <summary>How a column's values in several windows give its value for an hour or a day.</summary>
internal abstract record Rollup
{
    /// <summary>The sum of one column over the sum of another.</summary>
    public sealed record Ratio(string Dividend, string Divisor) : Rollup;

    /// <summary>The mean, weighed by a column.</summary>
    public sealed record Mean(string Weight) : Rollup;

    public sealed record Max : Rollup;

    public sealed record Min : Rollup;

    /// <summary>The value of the last window.</summary>
    public sealed record Last : Rollup;

    /// <summary>Taken from the merged histogram of the same phase.</summary>
    public sealed record Percentile(int Percent) : Rollup;
}
