using System.Text.Json;
using X2Stream.Dashboard.Storage;

namespace X2Stream.Dashboard.Answers;

/// <summary>What the history covers and has left out, and how the feed is doing.</summary>
internal static class StatusAnswer
{
    private const int MaxFeedLines = 200;

    public static byte[] Write(Snapshot snapshot, IEnumerable<string>? moreLeftOut = null) =>
        AnswerWriter.Write(snapshot, answer =>
        {
            Utf8JsonWriter json = answer.Json;
            answer.Text("title", snapshot.Options.Title);
            json.WriteNumber("revision", snapshot.Revision);
            json.WriteNumber("window_ms", snapshot.Options.Window.TotalMilliseconds);
            answer.Time("step_ms", snapshot.StepUs);
            answer.Time("timeline_step_ms", snapshot.TimelineStepUs);
            answer.Time("from", snapshot.Timeline is [var first, ..] ? first.StartUs : null);
            answer.Time("to", snapshot.Timeline is [.., var last] ? last.StartUs + snapshot.TimelineStepUs : null);
            json.WriteStartArray("steps");
            foreach (long startUs in snapshot.StepStarts)
            {
                json.WriteNumberValue(startUs / 1000);
            }

            json.WriteEndArray();
            Fields(answer);
            Feed(answer, snapshot.Feed);
            Recent(answer, snapshot);
            answer.Objects("gaps", snapshot.Gaps, gap =>
            {
                answer.Time("start", gap.StartUs);
                answer.Time("end", gap.EndUs);
                answer.Text("reason", gap.Reason);
                answer.Text("probe", gap.Probe);
            });
            answer.Strings("left_out", LeftOut(snapshot).Concat(moreLeftOut ?? []));
        });

    private static void Fields(AnswerWriter answer)
    {
        answer.Json.WriteStartObject("fields");
        answer.Strings("totals", Enum.GetValues<Total>().Select(AnswerWriter.Label));
        foreach (Ledger ledger in Ledger.All)
        {
            answer.Strings(ledger.Name, ledger.Fields);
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
        json.WriteNumber("frames", feed.Frames);
        json.WriteNumber("messages", feed.Messages);
        json.WriteNumber("undecodable", feed.Undecodable);
        json.WriteNumber("probe_loss", feed.ProbeLoss);
        json.WriteNumber("dropped", feed.Dropped);
        answer.Time("clock", feed.ClockUs);
        answer.Number("since_last_frame_ms", feed.SinceLastFrame?.TotalMilliseconds);
        answer.Strings("diagnosis", feed.Diagnosis.Take(MaxFeedLines));
        answer.Objects("counters", feed.Counters.Where(counter => counter.Value != 0).Take(MaxFeedLines), counter =>
        {
            answer.Text("name", counter.Key);
            json.WriteNumber("count", counter.Value);
        });
        json.WriteEndObject();
    }

    /// <summary>The newest window in which links carried anything.</summary>
    private static void Recent(AnswerWriter answer, Snapshot snapshot)
    {
        (long startUs, long[]? totals) =
            snapshot.Timeline.LastOrDefault(point => point.Totals[(int)Total.Messages] > 0);
        if (totals is null)
        {
            answer.Json.WriteNull("recent");
            return;
        }

        answer.Json.WriteStartObject("recent");
        answer.Time("end", startUs + snapshot.TimelineStepUs);
        foreach (Total total in (ReadOnlySpan<Total>)[Total.Messages, Total.Undecodable, Total.ProbeLoss])
        {
            answer.Json.WriteNumber(AnswerWriter.Label(total), totals[(int)total]);
        }

        answer.Json.WriteEndObject();
    }

    private static IEnumerable<string> LeftOut(Snapshot snapshot)
    {
        LeftOut lost = snapshot.LeftOut;
        long merged = snapshot.StepUs * TimeSpan.TicksPerMicrosecond / snapshot.Options.Window.Ticks;
        (long Count, string Sentence)[] all =
        [
            (merged - 1, $"Each step merges {merged:N0} windows. Totals are exact, and a range is whole steps."),
            (lost.Steps, $"The history is bounded: {lost.Steps:N0} older windows are no longer held."),
            (lost.Rows, $"{lost.Rows:N0} rows found no room: counts for single cells, relations and eNBs are low."),
            (lost.TopologyRows, $"{lost.TopologyRows:N0} changes to cells and neighbour lists found no room."),
            (lost.Findings, $"{lost.Findings:N0} findings are no longer held, closed ones first."),
            (lost.Failures, $"{lost.Failures:N0} older failed attempts are counted but no longer listed."),
            (lost.Gaps, $"{lost.Gaps:N0} older gaps in the feed are no longer marked."),
        ];
        return all.Where(line => line.Count > 0).Select(line => line.Sentence);
    }
}
