using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;
using X2Stream.History;
using X2Stream.History.Layout;

namespace X2Stream.Dashboard.Queries;

/// <summary>For what time a history has windows, and how finely. The names of its files tell.</summary>
internal sealed class Holdings
{
    private static readonly Table[] Tables =
    [
        MobilityTables.HandoverKpi, HealthTables.Links, RadioTables.Interference, RadioTables.CellLoad,
        OverlapTable.CellOverlap, EndcTables.SgnbKpi,
    ];

    private readonly List<Period> _onlyHours = [], _onlyDays = [];

    private Holdings(Snapshot snapshot)
    {
        List<Period> windows = [];
        foreach (TableFiles files in Tables.Select(snapshot.Files))
        {
            windows.AddRange(files[Tier.Rows].Select(
                file => file.Period with { To = file.Period.To - 1 + snapshot.WindowUs }));
            _onlyHours.AddRange(files[Tier.Hourly].Where(file => file.IsSealed).Select(file => file.Period));
            _onlyDays.AddRange(files[Tier.Daily].Where(file => file.IsSealed).Select(file => file.Period));
        }

        Periods = Period.Union([.. windows, .. _onlyHours, .. _onlyDays]);
    }

    /// <summary>In rising order.</summary>
    public List<Period> Periods { get; }

    public static Holdings Of(Snapshot snapshot) => snapshot.Once("holdings", () => new Holdings(snapshot));

    public List<Period> Within(Period period) => Period.Union(Periods.Select(period.Intersect));

    /// <summary>The finest tier in which all of a period is still kept.</summary>
    public Tier FinestIn(Period period) =>
        _onlyDays.Exists(period.Overlaps) ? Tier.Daily : _onlyHours.Exists(period.Overlaps) ? Tier.Hourly : Tier.Rows;
}
