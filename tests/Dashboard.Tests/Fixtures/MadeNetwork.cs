using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Topology;

namespace X2Stream.Dashboard.Tests.Fixtures;

/// <summary>
/// Rows for a square of eNBs with three cells each, made directly, so that a network of any size takes moments.
/// One relation is bad and one cell is interfered with, and those cells have hostile names.
/// </summary>
internal sealed class MadeNetwork(int enbs, int minutes, int? silentMinute = null)
{
    public const string ScriptName = "<script>window.hacked=1</script><img src=x onerror=window.hacked=1>";
    public const string FormulaName = "=HYPERLINK(\"x\",\"Åre, 1\")";

    public static readonly CellId BadSource = Cell(1), BadTarget = Cell(2), Victim = Cell(2, 2), Suspect = Cell(3, 2);

    private readonly int _side = (int)Math.Ceiling(Math.Sqrt(enbs));

    private IEnumerable<(int Enb, int Sector)> Sectors =>
        Enumerable.Range(1, enbs).SelectMany(enb => new[] { (enb, 1), (enb, 2), (enb, 3) });

    public Inventory Inventory(bool placed = true) => new(Sectors.Select(place =>
    {
        (int enb, int sector) = place;
        CellId cell = Cell(enb, sector);
        string name =
            cell == BadSource ? ScriptName : cell == BadTarget ? FormulaName : $"Site {enb} {"ABC"[sector - 1]}";
        return placed && enb != 5
            ? new InventoryCell(cell, name, 59 + ((enb - 1) / _side * 0.01), 18 + ((enb - 1) % _side * 0.02))
            : new InventoryCell(cell, name);
    }));

    public MadeHistory History(bool placed = true)
    {
        var history = new MadeHistory(Batches(), new() { Inventory = Inventory(placed), IsTemporary = true });
        history.Page.Feed = new FeedHealth { Frames = 1000, Messages = 900, ClockUs = Minute(minutes) - 1 };
        return history;
    }

    public IEnumerable<RowBatch> Batches()
    {
        var random = new Random(7);
        return Topology().Concat(Enumerable.Range(0, minutes).SelectMany(minute => minute == silentMinute
            ? [new RowBatch(HealthTables.Gaps).With(
                ("start_time", Minute(minute)), ("end_time", Minute(minute + 1)), ("reason", GapReason.SilentProbe))]
            : Mobility(Minute(minute), random).Concat(Radio(Minute(minute), random))));
    }

    /// <summary>The rows of <c>cell_kpi</c> and <c>enb_kpi</c> that go with those of some relations.</summary>
    public static IEnumerable<RowBatch> Totals(
        long windowUs, List<(CellId Source, CellId Target, int Attempts, int Completed)> relations)
    {
        RowBatch Sum(Table table, string column, Func<CellId, object> subjectOf) => relations
            .SelectMany(
                each => new[] { (each.Source, Direction.Outgoing, each), (each.Target, Direction.Incoming, each) })
            .GroupBy(end => (Subject: subjectOf(end.Item1), Way: end.Item2), end => end.each)
            .Aggregate(new RowBatch(table), (rows, sum) => rows.With(
                ("window_start", windowUs), (column, sum.Key.Subject), ("direction", sum.Key.Way),
                ("attempts", sum.Sum(each => each.Attempts)), ("prepared", sum.Sum(each => each.Completed)),
                ("completed", sum.Sum(each => each.Completed))));
        return [Sum(MobilityTables.CellKpi, "cell", cell => cell),
            Sum(MobilityTables.EnbKpi, "enb", cell => cell.Node(20))];
    }

    private IEnumerable<int> Around(int enb) => new[] { enb - 1, enb + 1, enb - _side, enb + _side }
        .Where(other => other >= 1 && other <= enbs && Math.Abs(((other - 1) % _side) - ((enb - 1) % _side)) <= 1)
        .Distinct();

    private IEnumerable<RowBatch> Topology()
    {
        RowBatch cells = new(TopologyTables.Cells), neighbours = new(TopologyTables.Neighbours);
        foreach ((int enb, int sector) in Sectors)
        {
            CellId cell = Cell(enb, sector);
            cells.With(
                ("time", StartUs), ("cell", cell), ("pci", ((3 * enb) + sector) % 504), ("earfcn", 1300),
                ("state", CellState.Active), ("enb", cell.Node(20)), ("duplex", Duplex.Fdd), ("dl_prbs", 100),
                ("tac", 7));
            foreach (int other in Around(enb))
            {
                neighbours.With(
                    ("time", StartUs), ("cell", cell), ("neighbour_cell", Cell(other, sector)), ("revision", 0),
                    ("radio", Aggregate.Tables.Radio.Eutra), ("state", NeighbourState.Listed));
            }
        }

        RowBatch Finding(RowBatch batch, FindingKind kind, Severity severity, CellId cell, CellId other) => batch.With(
            ("time", Minute(1)), ("finding", kind), ("state", FindingState.Opened), ("kind", kind),
            ("severity", severity),
            ("opened_time", Minute(1)), ("cell", cell), ("other_cell", other), ("evidence", "{}"),
            ("text", $"Something is wrong between {(cell == BadSource ? ScriptName : cell)} and {other}."));
        var findings = new RowBatch(HealthTables.Findings);
        Finding(findings, FindingKind.LowSuccessRate, Severity.Critical, BadSource, BadTarget);
        Finding(findings, FindingKind.UplinkInterference, Severity.Major, Victim, default);
        return [cells, neighbours, findings];
    }

    private IEnumerable<RowBatch> Mobility(long windowUs, Random random)
    {
        RowBatch kpi = new(MobilityTables.HandoverKpi), causes = new(MobilityTables.HandoverCauses);
        RowBatch attempts = new(MobilityTables.Handovers);
        List<(CellId Source, CellId Target, int Attempts, int Completed)> counts = [];
        foreach ((int enb, int sector) in Sectors)
        {
            foreach (int other in Around(enb))
            {
                (CellId source, CellId target) = (Cell(enb, sector), Cell(other, sector));
                int count = random.Next(2, 12);
                int failed = source == BadSource && target == BadTarget ? count / 2 : random.Next(15) == 0 ? 1 : 0;
                int good = count - failed, fast = random.Next(1, good + 1);
                kpi.With(
                    ("window_start", windowUs), ("source_cell", source), ("target_cell", target), ("attempts", count),
                    ("prepared", good), ("completed", good), ("ping_pongs", random.Next(9) / 8),
                    ("prepare_bucket_us", new[] { 1000 * random.Next(8, 12), 20_000 }),
                    ("prepare_bucket_counts", new[] { fast, good - fast }),
                    ("execute_bucket_us", new[] { 10_000 * random.Next(4, 9) }),
                    ("execute_bucket_counts", new[] { good }));
                counts.Add((source, target, count, good));
                Cause cause = Cause.Of(0, random.Next(11, 13));
                if (failed > 0)
                {
                    causes.With(
                        ("window_start", windowUs), ("source_cell", source), ("target_cell", target), ("count", failed),
                        ("conditional", false), ("outcome", Outcome.Rejected), ("cause", cause));
                }

                for (int i = 0; i < failed; i++)
                {
                    attempts.With(
                        ("start_time", windowUs + (i * 1_000_000)), ("end_time", windowUs + (i * 1_000_000) + 9000),
                        ("source_cell", source), ("target_cell", target), ("outcome", Outcome.Rejected),
                        ("failure_cause", cause), ("old_ue_id", i), ("source_enb", source.Node(20)));
                }
            }
        }

        return [attempts, kpi, causes, .. Totals(windowUs, counts), new RowBatch(HealthTables.Links).With(
            ("window_start", windowUs), ("messages_a", 2 * kpi.Count), ("messages_b", 2 * kpi.Count))];
    }

    private IEnumerable<RowBatch> Radio(long windowUs, Random random)
    {
        RowBatch interference = new(RadioTables.Interference), load = new(RadioTables.CellLoad);
        RowBatch endc = new(EndcTables.SgnbKpi);
        void Flag(CellId cell, Indicator indicator, CellId? target, int firstPrb, int prbs, int ms)
        {
            int[] flagged = new int[100];
            flagged.AsSpan(firstPrb, prbs).Fill(ms);
            interference.With(
                ("window_start", windowUs), ("cell", cell), ("indicator", indicator), ("target_cell", target),
                ("observed_ms", 60_000), ("flagged_ms", flagged), ("prbs", 100), ("flagged_prb_ms", prbs * ms));
        }

        Flag(Suspect, Indicator.UlHii, Victim, 20, 10, 60_000);
        Flag(Cell(1, 2), Indicator.UlHii, Victim, 70, 10, 60_000);
        foreach ((int enb, int sector) in Sectors)
        {
            // Each third cell never reports.
            CellId cell = Cell(enb, sector);
            if (sector != 3)
            {
                bool hit = cell == Victim;
                Flag(cell, Indicator.UlOverloadHigh, null, hit ? 20 : random.Next(95), hit ? 20 : 4,
                    hit ? 45_000 : random.Next(9000));
                Flag(cell, Indicator.DlRntp, null, 33 * sector, 33, 60_000);
            }

            int usage = random.Next(30, 60), additions = random.Next(1, 9);
            load.With(
                ("window_start", windowUs), ("cell", cell), ("reports", 4), ("dl_prb_mean", usage + 0.25),
                ("ul_prb_mean", usage / 2.0), ("dl_prb_max", usage + 9), ("ul_prb_max", usage));
            endc.With(
                ("window_start", windowUs), ("anchor_cell", cell), ("attempts", additions), ("prepared", additions),
                ("completed", additions - (random.Next(10) / 9)));
        }

        return [interference, load, endc];
    }
}
