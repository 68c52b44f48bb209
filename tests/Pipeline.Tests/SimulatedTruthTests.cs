using System.Text.Json;
using X2Stream.Simulate;
using X2Stream.Simulate.Faults;
using X2Stream.Simulate.Truth;
using X2Stream.Sink.Formats;

namespace X2Stream.Pipeline.Tests;

/// <summary>
/// The simulator decides what happens and the analysis works it out from the packets; they must agree.
/// </summary>
public sealed class SimulatedTruthTests : IDisposable
{
    private static readonly SimulationOptions Small = new() { Enbs = 12, Duration = TimeSpan.FromMinutes(4) };

    private static readonly Dictionary<string, SimulationOptions> Networks = new()
    {
        ["a restart, a reset and every fault"] = new() { Enbs = 16, UesPerEnb = 15 },
        ["joined mid-association"] = Small with { Seed = 2, MidAssociation = true },
        ["associations that come and go"] = Small with { Seed = 3, AssociationLife = TimeSpan.FromSeconds(20) },
        ["UE IDs that wrap"] = Small with { Seed = 4, Enbs = 3, UesPerEnb = 400 },
        ["windows cut at both ends"] = Small with
        {
            Seed = 5,
            Neighbours = 12,
            Start = Small.Start.AddMilliseconds(41_337),
            ReportPeriod = TimeSpan.FromSeconds(5),
        },
    };

    private readonly TempFolder _folder = new();

    public static TheoryData<string> NetworkNames => [.. Networks.Keys];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [MemberData(nameof(NetworkNames))]
    public void The_analysis_equals_the_truth(string network)
    {
        List<TruthRow> truth = [];
        Analyze(Networks[network], truth.Add);

        Assert.Empty(Rows("protocol_errors"));
        Assert.All(TruthTable.All.Except([TruthTable.Faults]), table =>
        {
            string[] expected = [.. truth.Where(row => row.Table == table).Select(row => string.Join('|', row.Values))];
            string[] actual =
                [.. Rows(table.Name).Select(row => string.Join('|', table.Columns.Select(c => Text(row, c))))];
            Assert.NotEmpty(expected);
            Assert.True(
                expected.Order(StringComparer.Ordinal).SequenceEqual(actual.Order(StringComparer.Ordinal)),
                $"{table.Name} has {actual.Length} rows, the truth {expected.Length}.\n"
                + $"Only true:\n{string.Join('\n', expected.Except(actual).Order().Take(5))}\n"
                + $"Only analysed:\n{string.Join('\n', actual.Except(expected).Order().Take(5))}");
        });
    }

    [Fact]
    public void The_planted_faults_are_found_and_little_else()
    {
        int planted = 0, healthyCells = 0;
        List<string> missed = [], invented = [];
        for (int seed = 1; seed <= (Outside.InCi ? 20 : 1); seed++)
        {
            var options = new SimulationOptions { Seed = seed };
            IReadOnlyList<PlantedFault> faults = Analyze(options, truth: null).Faults;
            JsonElement[] findings = [.. Rows("findings").Where(row => Text(row, "state") == "opened")];
            planted += faults.Count(fault => !fault.Implied);
            healthyCells += (3 * options.Enbs)
                - faults.SelectMany(f => new[] { f.Cell, f.OtherCell, f.ThirdCell })
                    .OfType<string>().Distinct().Count();
            missed.AddRange(faults.Where(fault => !fault.Implied && !findings.Any(row => Names(row, fault)))
                .Select(fault => $"seed {seed}: {fault}"));
            invented.AddRange(findings.Where(row => !faults.Any(fault => Names(row, fault)))
                .Select(row => $"seed {seed}: {row}"));
        }

        TestContext.Current.TestOutputHelper.WriteLine(
            $"Missed {missed.Count} of {planted} faults; "
            + $"{invented.Count} false findings in {healthyCells} healthy cells.");
        Assert.Multiple(
            () => Assert.True(missed.Count <= 0.05 * planted, string.Join('\n', missed.Prepend("Missed:"))),
            () => Assert.True(invented.Count <= healthyCells / 1000.0, string.Join('\n', invented.Prepend("False:"))));
    }

    private static bool Names(JsonElement finding, PlantedFault fault)
    {
        (string, string) cells = (Text(finding, "cell"), Text(finding, "other_cell"));
        (string, string) enbs = (Text(finding, "enb"), Text(finding, "other_enb"));
        return Text(finding, "kind") == fault.KindName && fault.Kind switch
        {
            FaultKind.FlappingLink => enbs == (fault.Enb, fault.OtherEnb) || enbs == (fault.OtherEnb, fault.Enb),
            FaultKind.Congestion or FaultKind.SilentEnb or FaultKind.RefusedSetup =>
                cells == (null, null) && enbs.Item1 == fault.Enb,
            FaultKind.PciConfusion =>
                cells == (fault.OtherCell, fault.ThirdCell) || cells == (fault.ThirdCell, fault.OtherCell),
            FaultKind.PingPong or FaultKind.PciCollision or FaultKind.A3Overlap or FaultKind.PciMod3
                when cells == (fault.OtherCell, fault.Cell) => true,
            FaultKind.CoverageHole => cells.Item1 == fault.Cell || cells.Item1 == fault.OtherCell,
            _ => cells == (fault.Cell, fault.OtherCell),
        };
    }

    private static string Text(JsonElement row, string column) => row.GetProperty(column) switch
    {
        { ValueKind: JsonValueKind.Null } => null,
        { ValueKind: JsonValueKind.String } text => text.GetString(),
        { ValueKind: JsonValueKind.Number } number => FormattableString.Invariant($"{number.GetDouble()}"),
        var other => other.GetRawText(),
    };

    private SimulationResult Analyze(SimulationOptions network, Action<TruthRow> truth)
    {
        CancellationToken running = TestContext.Current.CancellationToken;
        using var capture = new MemoryStream();
        var simulation = new Simulation(network);
        simulation.WriteInventory(_folder["cells.csv"]);
        SimulationResult result = simulation.Write(capture, truth, running);
        capture.Position = 0;
        var options = new AnalysisOptions
        {
            OutputFolder = _folder.Path,
            Format = FileFormat.Jsonl,
            InventoryFile = truth is null ? _folder["cells.csv"] : null,
            Strict = truth is not null,
            VerifyChecksums = true,
        };
        AnalysisSummary summary = Analysis.Run(capture, options, running);

        Assert.Equal((result.Frames, result.Messages, 0), (summary.Frames, summary.X2apMessages, summary.Undecodable));
        Assert.Empty(summary.Warnings);
        return result;
    }

    private IEnumerable<JsonElement> Rows(string table) =>
        File.ReadLines(_folder[$"{table}.jsonl"]).Select(line => JsonElement.Parse(line));
}
