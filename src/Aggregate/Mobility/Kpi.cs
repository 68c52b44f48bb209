using System.Runtime.CompilerServices;
using X2Stream.Aggregate.Events;

namespace X2Stream.Aggregate.Mobility;

internal struct Kpi
{
    public KpiCounts Counts;
    public Histogram Latencies;

    public void Add(in KpiTerm term, LatencyHistograms histograms)
    {
        Counts.Add(term.Counts);
        histograms.Add(ref Latencies, term.Samples[..term.SampleCount]);
    }
}

/// <summary>What one attempt adds to its sum.</summary>
internal struct KpiTerm
{
    public KpiCounts Counts;

    /// <summary>The time of its preparation and of its execution, as far as it has them.</summary>
    public InlineArray2<LatencyBucket> Samples;
    public int SampleCount;

    public KpiTerm(in Attempt attempt, long end)
    {
        Counts.Add(attempt);
        if (attempt.Counts && attempt.PrepareTime is { } prepare)
        {
            Samples[SampleCount++] = LatencyBucket.Of(prepare, 0);
            if (attempt.ExecuteTime(end) is { } execute)
            {
                Samples[SampleCount++] = LatencyBucket.Of(execute, LatencyBucket.Execute);
            }
        }
    }

    public KpiTerm(in HandoverEvent handover, long end)
        : this(handover.Attempt, end)
    {
        bool isAdmitted = handover.Attempt.Counts && handover.Attempt.Is(AttemptFlags.Acknowledged);
        Counts.PartiallyAdmitted = isAdmitted && handover.Ack.BearerCount < handover.Request.BearerCount ? 1 : 0;
        Counts.Daps = handover.Attempt.Counts && handover.Request.AsksDaps ? 1 : 0;
    }
}

/// <summary>What a row of KPIs shows. One instance serves row after row.</summary>
internal sealed class KpiFigures
{
    public KpiCounts Counts;

    public Latencies Prepare { get; } = new();

    public Latencies Execute { get; } = new();

    /// <param name="counts">The counts.</param>
    /// <param name="buckets">Those of both phases, each once and in order.</param>
    public KpiFigures Show(in KpiCounts counts, ReadOnlySpan<LatencyBucket> buckets)
    {
        int prepare = 0;
        while (prepare < buckets.Length && buckets[prepare].Sample < LatencyBucket.Execute)
        {
            prepare++;
        }

        Counts = counts;
        Prepare.Take(buckets[..prepare]);
        Execute.Take(buckets[prepare..]);
        return this;
    }
}
