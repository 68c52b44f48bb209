using PolyType;
using X2Stream.Aggregate.Events;

namespace X2Stream.Aggregate.Mobility;

internal struct Kpi
{
    public KpiCounts Counts;
    public Histogram Latencies;
}

/// <summary>What one attempt adds to each sum that it is in. A latency that it lacks has no samples.</summary>
internal struct KpiTerm
{
    public KpiCounts Counts;
    public LatencyBucket Prepare, Execute;

    public KpiTerm(in Attempt attempt, long end)
    {
        Counts.Add(attempt);
        if (attempt.Counts && attempt.PrepareTime is { } prepare)
        {
            Prepare = LatencyBucket.Of(prepare, 0);
            Execute = attempt.ExecuteTime(end) is { } time ? LatencyBucket.Of(time, LatencyBucket.Execute) : default;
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

/// <summary>What a row of KPIs shows.</summary>
internal readonly record struct KpiFigures(KpiCounts Counts, Latencies Prepare, Latencies Execute);

/// <summary>
/// The counts and latencies of one window's attempts, by key. Entries are numbered from 0 without holes.
/// </summary>
internal sealed class KpiTable<TKey> : IMeasured
    where TKey : unmanaged
{
    [PropertyShape(Ignore = true)]
    private readonly Latencies _prepare = new(), _execute = new();

    public FlatMap<TKey, Kpi> Entries { get; init; } = new();

    public LatencyHistograms Histograms { get; init; } = new();

    public long Bytes => Entries.Bytes + Histograms.Buckets.Bytes;

    /// <summary>Asks for the memory of an entry's histogram, if there is such an entry.</summary>
    public void ExpectHistogram(int entry)
    {
        if ((uint)entry < (uint)Entries.Count)
        {
            Histograms.Expect(Entries[entry].Value.Latencies);
        }
    }

    public void Add(int entry, in KpiTerm term)
    {
        ref Kpi kpi = ref Entries[entry].Value;
        kpi.Counts.Add(term.Counts);
        if (term.Prepare.Samples > 0)
        {
            Histograms.Add(ref kpi.Latencies, term.Prepare);
        }

        if (term.Execute.Samples > 0)
        {
            Histograms.Add(ref kpi.Latencies, term.Execute);
        }
    }

    public void Merge(in TKey key, in KpiCounts counts, ReadOnlySpan<LatencyBucket> latencies)
    {
        ref Kpi kpi = ref Entries.GetOrAdd(key);
        kpi.Counts.Add(counts);
        foreach (LatencyBucket bucket in latencies)
        {
            Histograms.Add(ref kpi.Latencies, bucket);
        }
    }

    /// <summary>The buckets in order. They are valid until the next call.</summary>
    public ReadOnlySpan<LatencyBucket> BucketsOf(in Kpi kpi) => Histograms.Fold(kpi.Latencies);

    /// <summary>The figures are valid until the next call.</summary>
    public KpiFigures FiguresOf(in KpiCounts counts, ReadOnlySpan<LatencyBucket> buckets)
    {
        int prepare = 0;
        while (prepare < buckets.Length && buckets[prepare].Sample < LatencyBucket.Execute)
        {
            prepare++;
        }

        _prepare.Take(buckets[..prepare]);
        _execute.Take(buckets[prepare..]);
        return new KpiFigures(counts, _prepare, _execute);
    }

    public void Clear()
    {
        Entries.Clear();
        Histograms.Buckets.Clear();
    }
}
