using System.Text.Json.Nodes;

namespace X2Stream.Soak;

/// <summary>Judges a soak, and prints its figures as rows for the operations page.</summary>
internal static class Verdict
{
    /// <summary>The most by which the highest memory after the warm-up may pass the lowest.</summary>
    private const double MostSpread = 0.10;

    /// <summary>TCP holds a sender up instead of dropping, so a service that is too slow shows in the rate.</summary>
    private const double LeastShareOfRate = 0.99;

    /// <summary>About a minute's rows. A history that falls behind holds nothing up, so it shows only here.</summary>
    private const double MostWaitingMib = 256;

    private static readonly string[] LostFrames = ["late", "over_limit", "sliced", "malformed", "pending"];

    private static readonly string[] LossCounters =
    [
        "kernel_drops", "missed_chunks", "associations_evicted", "associations_refused", "ip_reassembly_evictions",
        "sctp_reassembly_evictions", "messages_too_long",
    ];

    /// <returns>Whether it passed.</returns>
    public static bool Print(Plan plan, Outcome outcome)
    {
        JsonNode summary = outcome.Summary;
        Sample[] settled = [.. outcome.Samples.Where(sample => sample.Elapsed >= plan.WarmUp)];
        (Sample first, Sample last) = (settled[0], settled[^1]);
        double seconds = (last.Elapsed - first.Elapsed).TotalSeconds;
        double rate = (last["x2ap_messages_total"] - first["x2ap_messages_total"]) / seconds;
        double least = settled.Min(sample => sample.MemoryMib), most = settled.Max(sample => sample.MemoryMib);
        double spread = most / least - 1;
        (long messages, long frames) = ((long)summary["x2ap_messages"]!, (long)summary["frames"]!);
        double waitingMib = settled.Max(sample => sample["history_waiting_bytes"]) / (1 << 20);
        string[] drops = [.. Drops(summary)];

        (string Name, string Figure, bool Passes)[] rows =
        [
            ("Messages sent, and analysed", $"{outcome.SentMessages:N0}; {messages:N0}",
                messages == outcome.SentMessages),
            ("Frames sent, and read", $"{outcome.SentFrames:N0}; {frames:N0}", frames == outcome.SentFrames),
            ("Drops", drops is [] ? "0" : string.Join(", ", drops), drops is []),
            ("Messages a second", $"{rate:N0}", rate >= plan.Rate * LeastShareOfRate),
            ("Resident memory", $"{least:F0} to {most:F0} MiB, {spread:P1} apart", spread <= MostSpread),
            ("Associations seen", $"{(long)summary["counters"]!["x2_associations"]!:N0}", true),
            ("Processor time", $"{(last["cpu_seconds_total"] - first["cpu_seconds_total"]) / seconds:F2} cores", true),
            ("History",
                $"{last["history_bytes"] / (1 << 20):N0} MiB; at most {waitingMib:F0} MiB waited to be imported",
                last["history_errors_total"] == 0 && waitingMib <= MostWaitingMib),
            ("Checkpoints",
                $"{last["checkpoints_total"]:N0} of {last["checkpoint_bytes"] / (1 << 20):F1} MiB, copied in "
                + $"{settled.Max(sample => sample["checkpoint_pause_seconds"]) * 1000:F0} ms at most",
                last["checkpoint_errors_total"] == 0),
        ];
        Console.WriteLine(
            $"\n{plan.Duration.TotalMinutes} minutes, {plan.Enbs:N0} eNBs. Rate, memory and processor time "
            + $"are those after the first {plan.WarmUp.TotalMinutes} minutes.\n\n| Figure | Measured |\n|---|---|");
        Array.ForEach(rows, row => Console.WriteLine($"| {row.Name} | {row.Figure} |"));
        string[] failed = [.. rows.Where(row => !row.Passes).Select(row => row.Name)];
        Console.WriteLine(failed is [] ? "\nPASSED" : $"\nFAILED: {string.Join("; ", failed)}");
        return failed is [];
    }

    private static IEnumerable<string> Drops(JsonNode summary)
    {
        JsonObject counters = summary["counters"]!.AsObject();
        IEnumerable<string> limits =
            counters.Select(counter => counter.Key).Where(name => name.EndsWith("_limit", StringComparison.Ordinal));
        return LostFrames.Select(fate => (Name: $"{fate} frames", Count: (long)summary["frame_fates"]![fate]!))
            .Concat(LossCounters.Concat(limits).Select(name => (Name: name, Count: (long)counters[name]!)))
            .Where(loss => loss.Count > 0)
            .Select(loss => $"{loss.Count:N0} {loss.Name}");
    }
}
