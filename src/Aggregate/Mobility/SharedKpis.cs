using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Mobility;

/// <summary>
/// Joins the shards' parts of <c>enb_kpi</c>, <c>cell_kpi</c>, and the relations with no known source.
/// </summary>
internal sealed class SharedKpis(StageContext stage, KpiTable<SharedKpiKey> state)
{
    private readonly KpiTable<SharedKpiKey> _kpis = stage.Memory.Track(state);

    public static EnbGroup OwnerOf(SharedKpiKey key) =>
        key.Scope is KpiScope.Outgoing or KpiScope.Incoming ? new NodeId(key.Code).Group : new CellId(key.Code).Group;

    public void Expect(in Event shared, Lookahead step) => _kpis.Entries.Expect(shared.Body<KpiShareEvent>().Key, step);

    public void Handle(in Event shared)
    {
        ref readonly KpiShareEvent share = ref shared.Body<KpiShareEvent>();
        _kpis.Merge(share.Key, share.Counts, shared.Tail<KpiShareEvent, LatencyBucket>());
    }

    public void Close(in Window window)
    {
        int cells = 0;
        foreach (ref var entry in _kpis.Entries)
        {
            cells += entry.Key.Scope is KpiScope.OutOfCell or KpiScope.IntoCell ? 1 : 0;
        }

        stage.Output.Rows.Reserve(MobilityTables.CellKpi, cells);
        stage.Output.Rows.Reserve(MobilityTables.EnbKpi, _kpis.Entries.Count - cells);
        for (int number = 0; number < _kpis.Entries.Count; number++)
        {
            _kpis.ExpectHistogram(number + 2);
            ref var entry = ref _kpis.Entries[number];
            (long code, KpiScope scope) = entry.Key;
            KpiFigures figures = _kpis.FiguresOf(entry.Value);
            Direction direction =
                scope is KpiScope.Outgoing or KpiScope.OutOfCell ? Direction.Outgoing : Direction.Incoming;
            switch (scope)
            {
                case KpiScope.Outgoing or KpiScope.Incoming:
                    stage.Write(MobilityTables.EnbKpi, window, (new NodeId(code), direction), figures);
                    break;
                case KpiScope.OutOfCell or KpiScope.IntoCell:
                    stage.Write(MobilityTables.CellKpi, window, (new CellId(code), direction), figures);
                    break;
                default:
                    stage.Write(MobilityTables.HandoverKpi, window, new Relation(default, new CellId(code)), figures);
                    break;
            }
        }

        _kpis.Clear();
    }
}
