namespace X2Stream.Aggregate.Windows;

/// <summary>A window as it closes.</summary>
/// <param name="Start">Its first instant.</param>
/// <param name="End">The start of the next window, or the end of the capture.</param>
/// <param name="IsLast">The capture ends with it.</param>
/// <param name="IsReviewed">Findings are reviewed with it.</param>
/// <param name="Partial">It overlaps a gap.</param>
internal readonly record struct Window(long Start, long End, bool IsLast, bool IsReviewed, bool Partial)
{
    /// <summary>The time of events that sum up the window, which puts them inside it for the next stage.</summary>
    public long LastInstant => IsLast ? End : End - 1;
}
