using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Sink;

/// <summary>Which rows people wait for.</summary>
internal static class Urgency
{
    /// <summary>
    /// The table's rows come in a burst as a window closes, so holding them back would gather no more.
    /// </summary>
    public static bool IsPrompt(Table table) => table.IsWindowed || table == HealthTables.Findings;
}
