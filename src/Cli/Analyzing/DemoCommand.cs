using System.CommandLine;
using X2Stream.Cli.Options;
using X2Stream.Cli.Serving;
using X2Stream.Cli.Serving.Settings;
using X2Stream.Pipeline;
using X2Stream.Simulate;

namespace X2Stream.Cli.Analyzing;

internal sealed class DemoCommand : Command
{
    private const string UsualFolder = "x2stream-demo", UsualAddress = "127.0.0.1:9480";

    private readonly AnalysisFlags _flags = new();
    private readonly HttpFlags _http = new();

    private readonly Option<long?> _seed =
        new("--seed") { Description = "Chooses the simulated network. [default: 1]", HelpName = "n" };

    private readonly Option<int?> _days = new("--days")
    {
        Description = $"The days of its history. [default: {DemoWeek.UsualDays}]",
        HelpName = "n",
    };

    private readonly Option<bool> _serve =
        new("--serve") { Description = $"Show the network live instead, at --http or else {UsualAddress}." };

    public DemoCommand()
        : base("demo", $"Simulate a network with planted faults and analyse it, by default into ./{UsualFolder}.")
    {
        Array.ForEach([_seed, _days, .. _flags.Files, .. _flags.Kafka, _serve, .. _http.All], Add);
        SetAction(parsed =>
        {
            var network = new SimulationOptions { Seed = parsed.GetValue(_seed) ?? 1 };
            SimulationOptions week = (parsed.GetValue(_days) ?? DemoWeek.UsualDays) is >= 1 and <= 366 and int days
                ? DemoWeek.Of(network, days)
                : throw new UsageException($"{_days.Name} must be from 1 to 366.");
            return _http.Read(parsed, parsed.GetValue(_serve) ? UsualAddress : null) is { } http
                ? DemoService.Serve(week, _flags.Read(parsed) with { Window = DemoWeek.LiveWindow }, http)
                : Run(network, week, _flags.Read(parsed));
        });
    }

    private static int Run(SimulationOptions network, SimulationOptions week, AnalysisOptions options)
    {
        string folder = options.OutputFolder ?? UsualFolder;
        string capture = Path.Combine(folder, "simulated.pcap");
        string inventory = Path.Combine(folder, "simulated.cells.csv");
        Directory.CreateDirectory(folder);
        Terminal.Error($"simulating {network.Enbs} eNBs for {Duration.Format(network.Duration)} into {capture}");
        var simulation = new Simulation(network);
        simulation.WriteInventory(inventory);
        using (FileStream file = File.Create(capture))
        {
            simulation.Write(file, null, CancellationToken.None);
        }

        int exitCode = CaptureAnalysis.Run(
            [capture], options with { OutputFolder = folder, InventoryFile = inventory }, new(null, new()), null);

        // The name says that it is the demo's, since each run replaces it.
        string history = Path.Combine(folder, "simulated.history"), report = Path.Combine(folder, "report.html");
        Terminal.Error($"simulating the same network for {Duration.Format(week.Duration)}, with less traffic");
        DemoWeek.Write(week, inventory, history, report);
        Terminal.Print($"History    {history}, for x2stream serve, query and report\n");
        Terminal.Print($"Report     {Path.GetFullPath(report)}\n");
        return exitCode;
    }
}
