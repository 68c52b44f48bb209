using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Mobility;

/// <summary>
/// Writes a window's rows of <c>handover_kpi</c>, and sends this shard's parts of the rows that
/// <see cref="SharedKpis"/> writes.
/// </summary>
internal sealed class RelationKpis(StageContext stage, RelationTable relations)
{
    private readonly KpiFigures _figures = new();
    private readonly RunningSum _relation = new(), _cell = new(), _enb = new();

    public void Close(in Window window)
    {
        stage.Output.Rows.Reserve(MobilityTables.HandoverKpi, relations.Entries.Count);
        Walk(window, isOutgoing: true);
        Walk(window, isOutgoing: false);
    }

    private void Walk(in Window window, bool isOutgoing)
    {
        (KpiScope ofCell, KpiScope ofEnb) =
            isOutgoing ? (KpiScope.OutOfCell, KpiScope.Outgoing) : (KpiScope.IntoCell, KpiScope.Incoming);
        foreach (ref var entry in isOutgoing ? relations.BySource : relations.ByTarget)
        {
            ((CellId source, CellId target), NodeId sourceEnb, NodeId targetEnb) = entry.Key;
            ref Kpi kpi = ref entry.Value.Kpi;
            if (kpi.Counts.IsEmpty)
            {
                continue;
            }

            Add(window, _cell, new((isOutgoing ? source : target).Code, ofCell), kpi);
            Add(window, _enb, new((isOutgoing ? sourceEnb : targetEnb).Code, ofEnb), kpi);
            if (isOutgoing)
            {
                // Other shards may have handovers from unknown cells to the same target.
                Add(window, _relation, new(target.Code, KpiScope.UnknownSource), kpi, source);
            }
        }

        End(window, _relation);
        End(window, _cell);
        End(window, _enb);
    }

    private void Add(in Window window, RunningSum sum, SharedKpiKey key, in Kpi kpi, CellId source = default)
    {
        if (key != sum.Key || source != sum.Source)
        {
            End(window, sum);
            (sum.Key, sum.Source) = (key, source);
        }

        if (key.Code != RelationKey.Elsewhere)
        {
            sum.Counts.Add(kpi.Counts);
            sum.Latencies.Add(relations.Histograms.AddedTo(kpi.Latencies));
        }
    }

    private void End(in Window window, RunningSum sum)
    {
        if (sum.Counts.IsEmpty)
        {
            return;
        }

        if (sum.Source.IsNone)
        {
            var share = new KpiShareEvent { Key = sum.Key, Counts = sum.Counts, Partial = window.Partial };
            stage.Output.Events.Send(SharedKpis.OwnerOf(sum.Key), window.LastInstant, 0, share, sum.Latencies.Take());
        }
        else
        {
            stage.Write(MobilityTables.HandoverKpi, window, new Relation(sum.Source, new(sum.Key.Code)),
                _figures.Show(sum.Counts, sum.Latencies.Take()));
        }

        sum.Counts = default;
    }

    /// <summary>The sum of the entries that follow one another with one key.</summary>
    private sealed class RunningSum
    {
        public SharedKpiKey Key;

        /// <summary>
        /// A relation's source, if it is known. The key then has its target, and the row is written here.
        /// </summary>
        public CellId Source;
        public KpiCounts Counts;

        public LatencySum Latencies { get; } = new();
    }
}
