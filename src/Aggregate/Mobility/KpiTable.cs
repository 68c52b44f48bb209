using PolyType;

namespace X2Stream.Aggregate.Mobility;

/// <summary>
/// The counts and latencies of one window's attempts, by key. Entries are numbered from 0 without holes.
/// </summary>
internal sealed class KpiTable<TKey> : IMeasured
    where TKey : unmanaged
{
    [PropertyShape(Ignore = true)]
    private readonly KpiFigures _figures = new();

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

    public void Add(int entry, in KpiTerm term) => Entries[entry].Value.Add(term, Histograms);

    public void Merge(in TKey key, in KpiCounts counts, ReadOnlySpan<LatencyBucket> latencies)
    {
        ref Kpi kpi = ref Entries.GetOrAdd(key);
        kpi.Counts.Add(counts);
        Histograms.Add(ref kpi.Latencies, latencies);
    }

    /// <summary>The figures are valid until the next call.</summary>
    public KpiFigures FiguresOf(in Kpi kpi) => _figures.Show(kpi.Counts, Histograms.Fold(kpi.Latencies));

    public void Clear()
    {
        Entries.Clear();
        Histograms.Buckets.Clear();
    }
}
