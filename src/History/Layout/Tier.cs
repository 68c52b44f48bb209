using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;

namespace X2Stream.History.Layout;

/// <summary>The forms in which a table is kept, finest first. Only a table of windows has all three.</summary>
internal enum Tier { Rows, Hourly, Daily }

internal static class Tiers
{
    public static Tier[] Of(Table table) => table.IsWindowed ? [Tier.Rows, Tier.Hourly, Tier.Daily] : [Tier.Rows];

    /// <summary>The name of the tier's folder, and of its view.</summary>
    public static string NameOf(Table table, Tier tier) => table.Name + tier switch
    {
        Tier.Hourly => "_hourly",
        Tier.Daily => "_daily",
        _ => "",
    };

    /// <summary>A row of such a table holds until a later one, however long that takes, so it never expires.</summary>
    public static bool RecordsChanges(Table table) =>
        table.Has("revision") || table == HealthTables.Findings || table == HealthTables.Gaps;
}
