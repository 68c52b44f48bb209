using System.Text.Json;
using X2Stream.Aggregate.Tables;
using X2Stream.Dashboard.Queries;
using X2Stream.History;
using X2Stream.History.Layout;

namespace X2Stream.Dashboard.Answers;

/// <summary>What the history holds of a range and in which steps, and how the feed is doing.</summary>
internal static class StatusAnswer
{
    private const int MaxFeedLines = 200, MaxGaps = 1000, MaxSlots = 1000;

    public static byte[] Write(Scope scope, PageSource source, IEnumerable<string>? moreLeftOut = null) =>
        AnswerWriter.Write(scope, answer =>
        {
            (Snapshot snapshot, Timeline timeline, Period held) = (scope.Snapshot, scope.Timeline, scope.Held);
            FeedHealth? feed = source.Feed;
            answer.Text("title", source.Title);
            answer.Text("time_zone", timeline.Calendar.Zone.Id);
            answer.Json.WriteNumber("revision", snapshot.Revision);
            answer.Time("window_ms", snapshot.WindowUs);
            answer.Time("timeline_step_ms", timeline.StepUs);
            answer.Time("from", held.IsEmpty ? null : held.From);
            answer.Time("to", held.IsEmpty ? null : held.To);
            answer.Raw("steps", $"[{string.Join(',', timeline.Steps.Select(step => step.From / 1000))}]");
            List<Gap> gaps = Gaps(snapshot).FindAll(gap => gap.Period.Overlaps(scope.Period));
            long clock = gaps.Select(gap => gap.Period.To).Append(feed?.ClockUs ?? 0).Max();
            Periods(answer, "axis", Axis(scope, clock));
            Periods(answer, "days", Holdings.Of(snapshot).Within(scope.Period)
                .SelectMany(period => timeline.Calendar.Units(Tier.Daily, period)).Distinct());
            Fields(answer);
            Feed(answer, feed);
            answer.Raw("recent", Recent(snapshot));
            answer.Json.WriteStartArray("gaps");
            gaps.TakeLast(MaxGaps).ToList().ForEach(gap => answer.Json.WriteRawValue(gap.Json));
            answer.Json.WriteEndArray();
            answer.Strings("left_out", gaps.Count > MaxGaps
                ? [$"{gaps.Count - MaxGaps:N0} older gaps in the feed are not marked.", .. moreLeftOut ?? []]
                : moreLeftOut ?? []);
        });

    public static void Periods(AnswerWriter answer, string name, IEnumerable<Period> periods) =>
        answer.Raw(name, $"[{string.Join(',', periods.Select(each => $"[{each.From / 1000},{each.To / 1000}]"))}]");

    /// <summary>
    /// The steps of a time axis. It runs on to the feed's clock, so that time without rows shows as such. Where empty
    /// steps would swamp it, only one follows each that has rows.
    /// </summary>
    public static List<Period> Axis(Scope scope, long clock = 0)
    {
        Timeline timeline = scope.Timeline;
        List<Period> all = Holdings.Of(scope.Snapshot).Periods is [var first, ..] held
            ? [.. timeline.StepsIn(scope.Period.Intersect(new Period(
                first.From, Math.Max(held[^1].To, clock - (clock % scope.Snapshot.WindowUs))))).Take(MaxSlots + 1)]
            : [];
        return all.Count <= MaxSlots ? all :
        [
            .. timeline.Steps.SelectMany(
                step => timeline.StepsIn(scope.Period.Intersect(step with { To = step.To + 1 })))
                .Distinct(),
        ];
    }

    /// <summary>The table cuts a gap at each window's end, and this joins the parts again.</summary>
    private static List<Gap> Gaps(Snapshot snapshot) => snapshot.Once("gaps", () => snapshot.Database.Rows(
        $"""
        SELECT first, last, json_object('start', first / 1000, 'end', last / 1000, 'reason', reason, 'probe', probe)
        FROM (
            SELECT reason, probe, part, epoch_us(min(start_time)) AS first, epoch_us(max(end_time)) AS last
            FROM (
                SELECT *, count(*) FILTER (is_new) OVER (PARTITION BY reason, probe ORDER BY start_time) AS part
                FROM (
                    SELECT *, start_time > max(end_time) OVER (PARTITION BY reason, probe ORDER BY start_time
                        ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS is_new
                    FROM {snapshot.Rows(HealthTables.Gaps, Period.All)} WHERE end_time IS NOT NULL))
            GROUP BY ALL)
        ORDER BY first
        """,
        row => new Gap(new Period(row.GetInt64(0), row.GetInt64(1)), row.GetString(2))));

    /// <summary>The newest window in which links carried anything.</summary>
    private static string Recent(Snapshot snapshot) => snapshot.Once("recent", () =>
        snapshot.Files(HealthTables.Links)[Tier.Rows].Select(file => file.Period).OrderByDescending(each => each.To)
            .Take(100).SelectMany(period => snapshot.Database.Rows(
                $"""
                SELECT json_object('end', epoch_ms(window_start) + {snapshot.WindowUs / 1000},
                    'messages', sum(messages_a + messages_b), 'undecodable', coalesce(sum(undecodable), 0),
                    'probe_loss', coalesce(sum(probe_loss), 0))
                FROM {snapshot.Rows(HealthTables.Links, period)}
                GROUP BY window_start HAVING sum(messages_a + messages_b) > 0 ORDER BY window_start DESC LIMIT 1
                """,
                row => row.GetString(0)))
            .FirstOrDefault("null"));

    private static void Fields(AnswerWriter answer)
    {
        answer.Json.WriteStartObject("fields");
        foreach (Counts counts in Counts.All.Prepend(OverviewAnswer.Totals))
        {
            answer.Strings(counts.Name, counts.Fields.Select(field => field.Name));
        }

        answer.Json.WriteEndObject();
    }

    private static void Feed(AnswerWriter answer, FeedHealth? feed)
    {
        Utf8JsonWriter json = answer.Json;
        if (feed is null)
        {
            json.WriteNull("feed");
            return;
        }

        json.WriteStartObject("feed");
        json.WriteBoolean("reads_frames", feed.ReadsFrames);
        json.WriteNumber("frames", feed.Frames);
        json.WriteNumber("messages", feed.Messages);
        json.WriteNumber("undecodable", feed.Undecodable);
        json.WriteNumber("probe_loss", feed.ProbeLoss);
        json.WriteNumber("dropped", feed.Dropped);
        answer.Time("clock", feed.ClockUs);
        answer.Number("since_last_frame_ms", feed.SinceLastFrame?.TotalMilliseconds);
        answer.Strings("diagnosis", feed.Diagnosis.Take(MaxFeedLines));
        json.WriteStartArray("counters");
        foreach ((string name, long count) in feed.Counters.Where(counter => counter.Value != 0).Take(MaxFeedLines))
        {
            json.WriteStartObject();
            answer.Text("name", name);
            json.WriteNumber("count", count);
            json.WriteEndObject();
        }

        json.WriteEndArray();
        json.WriteEndObject();
    }

    private sealed record Gap(Period Period, string Json);
}
