using System.CommandLine;
using X2Stream.Cli.Options;
using X2Stream.Pipeline;
using X2Stream.Simulate;

namespace X2Stream.Cli.Analyzing;

internal sealed class DemoCommand : Command
{
    private const string UsualFolder = "x2stream-demo";

    private readonly AnalysisFlags _flags = new();
    private readonly Option<long?> _seed = new("--seed") { Description = "Chooses the simulated network. [default: 1]", HelpName = "n" };

    public DemoCommand()
        : base("demo", $"Simulate a network with planted faults and analyse it, by default into ./{UsualFolder}.")
    {
        Add(_seed);
        Array.ForEach([.. _flags.Files, .. _flags.Kafka], Add);
        SetAction(parsed => Run(new SimulationOptions { Seed = parsed.GetValue(_seed) ?? 1 }, _flags.Read(parsed)));
    }

    private static int Run(SimulationOptions network, AnalysisOptions options)
    {
        string folder = options.OutputFolder ?? UsualFolder;
        string capture = Path.Combine(folder, "simulated.pcap"), inventory = Path.Combine(folder, "simulated.cells.csv");
        Directory.CreateDirectory(folder);
        Terminal.Error($"simulating {network.Enbs} eNBs for {Duration.Format(network.Duration)} into {capture}");
        var simulation = new Simulation(network);
        simulation.WriteInventory(inventory);
        using (FileStream file = File.Create(capture))
        {
            simulation.Write(file, null, CancellationToken.None);
        }

        return CaptureAnalysis.Run(
            [capture], options with { OutputFolder = folder, InventoryFile = inventory }, Path.Combine(folder, "report.html"), "Simulated network");
    }
}
