using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Storage;

namespace X2Stream.Aggregate.Mobility;

internal struct Kpi
{
    public KpiCounts Counts;
    public Histogram Latencies;
}

/// <summary>The counts and latencies of one window's attempts, by key.</summary>
internal sealed class KpiTable<TKey>
    where TKey : unmanaged
{
    private readonly LatencyHistograms _histograms = new();

    public FlatMap<TKey, Kpi> Entries { get; } = new();

    public void Add(ref Kpi kpi, in Attempt attempt, long end)
    {
        kpi.Counts.Add(attempt);
        if (attempt.Counts && attempt.PrepareTime is { } prepare)
        {
            _histograms.Add(ref kpi.Latencies, LatencyBucket.Of(prepare, 0));
            if (attempt.ExecuteTime(end) is { } execute)
            {
                _histograms.Add(ref kpi.Latencies, LatencyBucket.Of(execute, LatencyBucket.Execute));
            }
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
