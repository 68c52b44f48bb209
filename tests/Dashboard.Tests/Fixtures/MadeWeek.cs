using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Topology;
using X2Stream.History;

namespace X2Stream.Dashboard.Tests.Fixtures;

/// <summary>
/// Ten days of a ring of eight cells in Berlin, in windows of an hour, each with 100 attempts to the next cell of which
/// one fails. On the ninth, 29 March, summer time begins. Each cell is <c>Cell(n)</c>, and is named "Cell n":
/// <list type="bullet">
/// <item>1 to 2 loses 30 an hour, of many UEs, from noon of the last day;</item>
/// <item>3 to 4 loses 10 an hour all the last day, all of one UE;</item>
/// <item>5 to 6 loses 20 an hour until 6 gets another PCI, at noon on 25 March;</item>
/// <item>7 to 8 has none on the last day, and 7 to 1 has some only then.</item>
/// </list>
/// </summary>
public sealed class MadeWeek : IDisposable
{
    public const long HourUs = 60 * MinuteUs;

    public static readonly long
        First = Time("2026-03-21T00:00+01:00"), Mended = Time("2026-03-25T12:00+01:00"),
        LastDay = Time("2026-03-30T00:00+02:00"), Broken = LastDay + (12 * HourUs), End = LastDay + (24 * HourUs);

    public MadeWeek() => History = new MadeHistory(
        Standing()
            .Concat(Enumerable.Range(0, (int)((End - First) / HourUs)).SelectMany(i => Hour(First + (i * HourUs)))),
        new HistoryOptions
        {
            Window = TimeSpan.FromHours(1),
            Zone = TimeZoneInfo.FindSystemTimeZoneById("Europe/Berlin"),
            Inventory = new Inventory(
                Enumerable.Range(1, 8).Select(n => new InventoryCell(Cell(n), $"Cell {n}", 52, 13 + (n / 100.0))
                {
                    Earfcn = n <= 6 ? 1300 : 6300,
                    Site = $"Site {(n + 1) / 2}",
                    Region = n <= 4 ? "North" : "South",
                    Vendor = n == 1 ? MadeNetwork.ScriptName : null,
                })),
        });

    internal MadeHistory History { get; }

    public void Dispose() => History.Dispose();

    private static IEnumerable<RowBatch> Standing()
    {
        RowBatch Finding(long id, long time, long opened, int source, long harm) => Of(
            "findings", ("time", time), ("finding", id),
                ("state", time == opened ? FindingState.Opened : FindingState.Closed),
            ("kind", FindingKind.LowSuccessRate), ("severity", source == 1 ? Severity.Minor : Severity.Critical),
            ("opened_time", opened), ("start_time", opened), ("cell", Cell(source)), ("other_cell", Cell(source + 1)),
            ("harm", harm), ("text", $"Handovers out of cell {source} fail."), ("check", "The target's alarms."));
        RowBatch Configured(long time, int pci) =>
            Of("cells", ("time", time), ("cell", Cell(6)), ("pci", pci), ("earfcn", 1300), ("revision", pci));
        return
        [
            Finding(5, First, First, 5, 20), Finding(5, Mended, First, 5, 2160), Finding(3, LastDay, LastDay, 3, 100),
            Finding(1, Broken, Broken, 1, 30), Configured(First, 10), Configured(Mended, 11),
        ];
    }

    private static IEnumerable<RowBatch> Hour(long time)
    {
        List<(CellId, CellId, int, int)> counts = [];
        for (int n = 1; n <= 8; n++)
        {
            (CellId source, CellId target) = (Cell(n), Cell(n == 7 && time >= LastDay ? 1 : (n % 8) + 1));
            int lost =
                n == 1 && time >= Broken ? 30 : n == 3 && time >= LastDay ? 10 : n == 5 && time < Mended ? 20 : 1;
            (string, object)[] relation = [("source_cell", source), ("target_cell", target)];
            counts.Add((source, target, 100, 100 - lost));
            yield return Of("handover_kpi", [
                ("window_start", time), .. relation, ("attempts", 100), ("prepared", 100 - lost),
                    ("completed", 100 - lost)]);
            yield return Of("handover_causes", [
                ("window_start", time), .. relation, ("conditional", false), ("outcome", Outcome.Rejected),
                ("cause", Cause.Of(0, 11)), ("count", lost)]);
            for (long end = time; time >= LastDay && end < time + lost; end++)
            {
                yield return Of("handovers", [
                    ("start_time", end), ("end_time", end), .. relation, ("source_enb", source.Node(20)),
                    ("outcome", Outcome.Rejected), ("conditional", false), ("failure_cause", Cause.Of(0, 11)),
                    ("mme_ue_s1ap_id", n == 3 ? 7 : end)]);
            }

            if (n == 1 && time >= Broken)
            {
                yield return Of(
                    "finding_evidence", ("window_start", time), ("finding", 1), ("affected", lost), ("total", 100),
                    ("harm", lost), ("total_harm", lost * (1 + ((time - Broken) / HourUs))));
            }
        }

        foreach ((int heard, int earfcn, int close) in new[] { (2, 1300, 4), (3, 1300, 1), (7, 6300, 9) })
        {
            yield return Of(
                "cell_overlap", ("window_start", time), ("cell", Cell(1)), ("earfcn", 1300), ("neighbour_pci", heard),
                ("neighbour_earfcn", earfcn), ("neighbour_cell", Cell(heard)), ("samples", 10), ("within_6db", close));
        }

        foreach (RowBatch totals in MadeNetwork.Totals(time, counts))
        {
            yield return totals;
        }
    }
}
