using X2Stream.Aggregate.Rows;
using X2Stream.History;
using X2Stream.History.Layout;
using X2Stream.History.Sql;

namespace X2Stream.Dashboard.Queries;

/// <summary>
/// The rows of a history in a range, as subqueries. <c>t</c> is the start of a row's step in ms, as browsers count.
/// </summary>
internal sealed record Scope(Snapshot Snapshot, Timeline Timeline)
{
    /// <summary>Whether rankings keep their steps apart, as a report needs in order to offer a time range.</summary>
    public bool RankingsByStep { get; init; }

    public Database Database => Snapshot.Database;

    public Period Period => Timeline.Period;

    /// <summary>The part of the range from its first window to its last.</summary>
    public Period Held => Holdings.Of(Snapshot).Within(Period) is [_, ..] held ? Period.Around(held) : default;

    /// <summary>The time of a series' only point, where it stands for the whole range.</summary>
    public long StartMs => Timeline.Steps.FirstOrDefault().From / 1000;

    /// <summary>Another range of the same history.</summary>
    public Scope Over(Period period, int maxSteps = Timeline.UsualMaxSteps) =>
        this with { Timeline = Timeline.Of(Snapshot, Timeline.Calendar, period.Intersect(Period.All), maxSteps) };

    /// <summary>Rows that are only good for sums over the whole range, and the fewest.</summary>
    public string Whole(Table table) => Snapshot.Rows(table, Period, Tier.Daily);

    public string ByStep(Table table) => Timeline.Steps.Count == 0
        ? $"(SELECT 0 AS t, * FROM {Snapshot.Rows(table, default)})"
        : $"(SELECT {SqlText.StartOfStep("window_start", Timeline.Steps)} // 1000 AS t, * "
            + $"FROM {Snapshot.Rows(table, Period.Around(Timeline.Steps), Timeline.Tier)})";

    /// <summary>The rows of a ranking: one step for the whole range, unless <see cref="RankingsByStep"/>.</summary>
    public string Ranked(Table table) =>
        RankingsByStep ? ByStep(table) : $"(SELECT {StartMs} AS t, * FROM {Whole(table)})";

    /// <summary>Every row of a table of changes, up to the end of the range.</summary>
    public string Changes(Table table) => Snapshot.Rows(table, Period with { From = 0 });
}
