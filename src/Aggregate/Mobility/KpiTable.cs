using System.Runtime.CompilerServices;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Storage;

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

    public void Take(in Attempt attempt, long end)
    {
        this = default;
        Counts.Add(attempt);
        if (attempt.Counts && attempt.PrepareTime is { } prepare)
        {
            Prepare = LatencyBucket.Of(prepare, 0);
            Execute = attempt.ExecuteTime(end) is { } time ? LatencyBucket.Of(time, LatencyBucket.Execute) : default;
        }
    }

    public void Take(in HandoverEvent handover, long end)
    {
        Take(handover.Attempt, end);
        bool isAdmitted = handover.Attempt.Counts && handover.Attempt.Is(AttemptFlags.Acknowledged);
        Counts.PartiallyAdmitted = isAdmitted && handover.AdmittedCount < handover.RequestedCount ? 1 : 0;
    }
}

/// <summary>The counts and latencies of one window's attempts, by key.</summary>
internal sealed class KpiTable<TKey>
    where TKey : unmanaged
{
    private readonly LatencyHistograms _histograms = new();

    public FlatMap<TKey, Kpi> Entries { get; } = new();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void ExpectAdding(int entry) => _histograms.ExpectAdding(Entries[entry].Value.Latencies);

    public void ExpectReading(int entry) => _histograms.ExpectReading(Entries[entry].Value.Latencies);

    public void Add(int entry, in KpiTerm term)
    {
        ref Kpi kpi = ref Entries[entry].Value;
        kpi.Counts.Add(term.Counts);
        if (term.Prepare.Samples > 0)
        {
            _histograms.Add(ref kpi.Latencies, term.Prepare);
        }

        if (term.Execute.Samples > 0)
        {
            _histograms.Add(ref kpi.Latencies, term.Execute);
        }
    }

    public void Merge(in TKey key, in KpiCounts counts, ReadOnlySpan<LatencyBucket> latencies)
    {
        ref Kpi kpi = ref Entries.GetOrAdd(key);
        kpi.Counts.Add(counts);
        foreach (LatencyBucket bucket in latencies)
        {
            _histograms.Add(ref kpi.Latencies, bucket);
        }
    }

    public ReadOnlySpan<LatencyBucket> LatenciesOf(in Kpi kpi) => _histograms[kpi.Latencies];

    /// <summary>Writes the columns of <see cref="Tables.SharedColumns.Kpi"/>.</summary>
    public void Write(in Kpi kpi, ref RowWriter row)
    {
        kpi.Counts.Write(ref row);
        _histograms.Write(kpi.Latencies, ref row);
    }

    public void Clear()
    {
        Entries.Clear();
        _histograms.Clear();
    }

    public void Transfer(StateTransfer state)
    {
        Entries.Transfer(state);
        _histograms.Transfer(state);
    }
}
