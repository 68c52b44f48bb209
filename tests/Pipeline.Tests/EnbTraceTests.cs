using System.Text.RegularExpressions;
using X2Stream.Simulate;

namespace X2Stream.Pipeline.Tests;

/// <summary>Simulated traces, as they are and with what vendors leave out or name otherwise.</summary>
public sealed class EnbTraceTests : IDisposable
{
    private const string Inventory = "cell,name,site\n001-01-256257,North A,Hill\n001-01-256258,North B,Hill\n"
        + "001-01-256259,North C,Hill\n";

    private static readonly Lazy<(byte[] Capture, string[] Traces)> Network = new(() =>
    {
        using var folder = new TempFolder();
        byte[] capture = Simulated.Write(new SimulationOptions
        {
            Enbs = 4,
            UesPerEnb = 20,
            Duration = TimeSpan.FromMinutes(2),
            Faults = [],
            MidAssociation = true,
            TraceFolder = folder.Path,
        });
        return (capture, [.. Directory.GetFiles(folder.Path).Order().Select(File.ReadAllText)]);
    });

    /// <summary>What takes a part out of a trace, or gives it another name.</summary>
    private static readonly Dictionary<string, Func<string, string>> Edits = new()
    {
        ["no x2"] = text => Regex.Replace(text, """<msg function="X2AP".*?</msg>""", "", RegexOptions.Singleline),
        ["no enb"] = text => text.Replace("ENB-1001", "1"),
        ["another enb"] = text => text.Replace("ENB-1001", "ENB-77"),
        ["a site"] = text => text.Replace("ManagedElement=ENB-1001", "MeContext=Hill"),
        ["no plmn"] = text => Regex.Replace(text, "<traceSessionRef>.*", ""),
        ["other numbers"] = text => text.Replace("Cell-", "Cell-1"),
        ["names"] = text => Regex.Replace(text, @"Cell-(\d)", cell => $"North {(char)(cell.Value[^1] - '1' + 'A')}"),
    };

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void The_traces_of_all_eNBs_give_the_tables_of_the_packets(int threads)
    {
        List<string> packets = Simulated.RowsOf(new MemoryStream(Network.Value.Capture), new());
        List<string> traces = Analyse(Network.Value.Traces, new() { Threads = threads }).Rows;

        foreach (string table in (string[])["handovers", "handover_kpi", "enb_kpi", "cell_kpi", "qci_kpi"])
        {
            Assert.Equal(Of(packets, table), Of(traces, table));
        }

        Assert.InRange(Of(traces, "handovers").Count, 100, 1000);
        Assert.Equal(Of(packets, "sgnb_additions").Count, Of(traces, "sgnb_additions").Count);
        Assert.Empty(Of(traces, "links"));
        Assert.DoesNotContain(traces, row => row.Contains("00101000"));
    }

    [Theory]
    [InlineData("no x2", null, null, false)]
    [InlineData("no enb,no plmn", null, null, false)]
    [InlineData("another enb,other numbers", null, null, false)]
    [InlineData("no enb,names", null, null, false)]
    [InlineData("no x2,no enb,no plmn", 1001, "001-01", false)]
    [InlineData("no x2,no enb,no plmn,names", null, null, true)]
    [InlineData("no x2,a site,no plmn", null, null, true)]
    public void Its_cells_are_told_by_messages_names_flags_or_the_inventory(
        string edits, int? enb, string plmn, bool hasInventory)
    {
        File.WriteAllText(_folder[".cells.csv"], Inventory);
        var options = new AnalysisOptions
        {
            TraceEnb = enb,
            Plmn = plmn,
            InventoryFile = hasInventory ? _folder[".cells.csv"] : null,
        };
        (List<string> rows, AnalysisSummary summary) = Analyse([Edited(edits)], options);

        Assert.Equal(OverlapsOf(Analyse([Edited("no x2")], new()).Rows), OverlapsOf(rows).Where(IsOfOwnCell));
        Assert.DoesNotContain(summary.Warnings, warning => warning.Contains("left out"));
        Assert.NotEmpty(OverlapsOf(rows));

        static bool IsOfOwnCell(string row) => Regex.IsMatch(row, @"\|001-01-25625[789]\|");
    }

    [Theory]
    [InlineData("no x2,no enb", "--trace-enb")]
    [InlineData("no x2,no plmn", "--plmn")]
    [InlineData("no x2,names", "--inventory a file with a cell named")]
    public void Where_nothing_tells_them_the_flag_is_named(string edits, string flag)
    {
        (List<string> rows, AnalysisSummary summary) = Analyse([Edited(edits)], new());

        Assert.Empty(OverlapsOf(rows));
        Assert.Contains(summary.Warnings, warning => warning.Contains(flag));
    }

    [Theory]
    [InlineData("ECI\n256257\n256258\n256259\n256513\n256514\n256515\n256769\n256770", false)]
    [InlineData("cell\n310-410-256257\n310-410-256258", true)]
    public void An_inventory_of_few_of_the_cells_seen_is_warned_of(string inventory, bool warns)
    {
        File.WriteAllText(_folder[".cells.csv"], inventory);
        AnalysisSummary summary =
            Analyse(Network.Value.Traces, new() { InventoryFile = _folder[".cells.csv"] }).Summary;

        Assert.Equal(warns, summary.Warnings.Any(warning => warning.Contains("only 0 of the 12 cells seen")));
    }

    private static string Edited(string edits) =>
        edits.Split(',').Aggregate(Network.Value.Traces[0], (text, edit) => Edits[edit](text));

    private static List<string> Of(List<string> rows, string table) =>
        rows.FindAll(row => row.StartsWith($"{table}: "));

    /// <summary>The window, cell and neighbour's PCI of each row.</summary>
    private static List<string> OverlapsOf(List<string> rows) =>
        [.. Of(rows, "cell_overlap").Select(row => string.Join('|', row.Split('|')[..3])).Distinct()];

    private (List<string> Rows, AnalysisSummary Summary) Analyse(string[] traces, AnalysisOptions options)
    {
        List<string> rows = [];
        string[] paths = [.. traces.Select((_, i) => _folder[$"trace{i}.xml"])];
        paths.Zip(traces).ToList().ForEach(file => File.WriteAllText(file.First, file.Second));
        AnalysisSummary summary = Analysis.Run(
            paths, options with { OnBatch = (table, batch) => rows.AddRange(Simulated.Lines(table, batch)) },
            TestContext.Current.CancellationToken);
        rows.Sort(StringComparer.Ordinal);
        return (rows, summary);
    }
}
