using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;

namespace X2Stream.History.Layout;

/// <summary>The tables that a history keeps: those of the analysis, and one that it takes from them.</summary>
internal static class StoredTables
{
    /// <summary>Chooses the rows of <see cref="FailedHandovers"/>.</summary>
    public const string HasFailed = "outcome NOT IN ('completed', 'unused', 'unknown')";

    /// <summary>
    /// The rows of <c>handovers</c> that failed. They are few, so they are kept for as long as the hours, and a
    /// question about them need not read the rest.
    /// </summary>
    public static Table FailedHandovers { get; } = new Subset("failed_handovers", MobilityTables.Handovers);

    public static IReadOnlyList<Table> All { get; } = [.. Catalog.All, FailedHandovers];

    private sealed class Subset(string name, Table whole) : Table(
        name, whole.Description, string.Join(' ', whole.Key.ToArray().Select(i => whole.Columns[i].Name)), null,
        [.. whole.Columns]);
}
