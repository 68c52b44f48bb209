using System.Text.Json.Nodes;
using X2Stream.Ingest;
using X2Stream.Pipeline;
using X2Stream.Simulate;
using X2Stream.Simulate.Faults;
using X2Stream.Sink.Formats;

namespace X2Stream.Dashboard.Tests.Fixtures;

/// <summary>The demo's network, taken through the real pipeline to both a history and the tables' files.</summary>
public sealed class SimulatedRun : IDisposable
{
    private readonly TempFolder _folder = new();

    public SimulatedRun()
    {
        var simulation = new Simulation(new SimulationOptions { Duration = TimeSpan.FromMinutes(8) });
        simulation.WriteInventory(_folder["cells.csv"]);
        using (FileStream capture = File.Create(_folder["demo.pcap"]))
        {
            Faults = simulation.Write(capture, truth: null, CancellationToken.None).Faults;
        }

        var options = new AnalysisOptions
        {
            InventoryFile = _folder["cells.csv"],
            OutputFolder = _folder["tables"],
            Format = FileFormat.Jsonl,
        };
        var run = new AnalysisRun(options);
        History = new MadeHistory(options: new() { Inventory = run.Settings.Inventory });
        using Feed feed = Feed.FromPaths([_folder["demo.pcap"]], options.ToFeedOptions(run.Settings));
        run.Read(feed, [History.Open()]);
    }

    internal MadeHistory History { get; }

    internal IReadOnlyList<PlantedFault> Faults { get; }

    /// <summary>The rows of a table's file that have the given texts in the given columns.</summary>
    public JsonNode[] Table(string name, params (string Column, string Text)[] where) =>
    [
        .. File.ReadLines(_folder[$"tables/{name}.jsonl"])
            .Where(line => where.All(test => line.Contains($"\"{test.Column}\":\"{test.Text}\"")))
            .Select(line => JsonNode.Parse(line)),
    ];

    public void Dispose()
    {
        History.Dispose();
        _folder.Dispose();
    }
}
