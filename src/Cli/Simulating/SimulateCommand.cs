using System.CommandLine;
using System.Diagnostics;
using System.Runtime.InteropServices;
using X2Stream.Cli.Serving.Settings;
using X2Stream.Simulate;
using X2Stream.Simulate.Faults;
using X2Stream.Simulate.Truth;

namespace X2Stream.Cli.Simulating;

internal sealed class SimulateCommand : Command
{
    private readonly Argument<string?> _file =
        new("file") { Description = "The pcap file to write; - is standard output.", Arity = ArgumentArity.ZeroOrOne };

    private readonly Option<string> _connect =
        new("--connect") { Description = "Stream to a `run --listen` instead.", HelpName = "host:port" };

    private readonly Option<string> _truth =
        Flag.Text("--truth", "dir", "Where to write the true tables. [default: NAME.truth beside NAME.pcap]");

    private readonly Option<string> _inventory = Flag.Text(
        "--inventory", "file",
        "Where to write the cells' names and positions. [default: NAME.cells.csv beside NAME.pcap]");

    private readonly Option<string> _traces = Flag.Text(
        "--traces", "dir", "Also write the eNBs' traces (TS 32.423 XML) there. The pcap file may then be left out.");

    private readonly Option<bool> _noTruth = new("--no-truth") { Description = "Write nothing beside the capture." };
    private readonly NetworkOptions _network = new();

    public SimulateCommand()
        : base("simulate", "Write the X2 traffic of a seeded network as pcap, with its true outcomes beside it.")
    {
        Arguments.Add(_file);
        foreach (Option option in _network.All.Concat([_connect, _truth, _inventory, _traces, _noTruth]))
        {
            Options.Add(option);
        }

        SetAction(Run);
    }

    private int Run(ParseResult parsed)
    {
        SimulationOptions options = _network.Read(parsed) with { TraceFolder = parsed.GetValue(_traces) };
        (string? file, string? address) = (parsed.GetValue(_file), parsed.GetValue(_connect));
        (string? truthPath, string? inventoryPath) = (parsed.GetValue(_truth), parsed.GetValue(_inventory));
        if (file is ['-', _, ..])
        {
            throw new UsageException($"'{file}' is no option of simulate. See --help.");
        }

        if ((file, address, options.TraceFolder) is (null, null, null) or (not null, not null, _) or (_, _, "")
            || file is "" || truthPath is "" || inventoryPath is "")
        {
            throw new UsageException("Name a file to write, - for standard output, or --connect HOST:PORT.");
        }

        bool ownTimes = options.Pace is not { WallTime: true };
        if (truthPath is not null && (!ownTimes || parsed.GetValue(_noTruth)))
        {
            throw new UsageException("--truth goes with neither --no-truth nor --wall-time, which changes the times.");
        }

        var simulation = new Simulation(options);
        using Stream output = address is not null ? CaptureTarget.Connect(address)
            : file is "-" ? CaptureTarget.OpenStandardOutput()
            : file is null ? Stream.Null
            : CaptureTarget.OpenFile(file);
        if (file is not (null or "-") && output.CanSeek && !file.StartsWith("/dev/", StringComparison.Ordinal)
            && !parsed.GetValue(_noTruth))
        {
            truthPath ??= ownTimes ? Path.ChangeExtension(file, ".truth") : null;
            inventoryPath ??= Path.ChangeExtension(file, ".cells.csv");
        }

        if (inventoryPath is not null)
        {
            simulation.WriteInventory(inventoryPath);
        }

        using TruthFolder? truth = truthPath is null ? null : new TruthFolder(truthPath, options.Seed);
        var watch = Stopwatch.StartNew();
        SimulationResult result = WriteUntilStopped(simulation, output, truth);
        Console.Error.WriteLine(
            $"Simulated {options.Enbs:N0} eNBs on {simulation.Links:N0} links "
            + $"for {(result.End - options.Start).TotalSeconds:N0} s: {result.Messages:N0} messages "
            + $"in {result.Frames:N0} frames, {result.Bytes / 1e6:N1} MB, "
            + $"written in {watch.Elapsed.TotalSeconds:N1} s.");
        Report(options, result, truthPath, inventoryPath);
        return ExitCode.Success;
    }

    // The first signal ends the capture properly. A second one ends the process, in case its reader is stuck.
    private static SimulationResult WriteUntilStopped(Simulation simulation, Stream output, TruthFolder? truth)
    {
        using var stop = new CancellationTokenSource();
        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
        return simulation.Write(output, truth is null ? null : truth.Add, stop.Token);

        void Stop(PosixSignalContext signal)
        {
            signal.Cancel = !stop.IsCancellationRequested;
            stop.Cancel();
        }
    }

    private static void Report(
        SimulationOptions options, SimulationResult result, string? truthPath, string? inventoryPath)
    {
        FaultKind[] planted = [.. result.Faults.Where(fault => !fault.Implied).Select(fault => fault.Kind)];
        string leftOut = string.Join(", ", options.Faults.Except(planted).Select(PlantedFault.NameOf));
        Console.Error.WriteLine($"Planted faults: {planted.Length}"
            + (leftOut.Length > 0 ? $". The capture has no room, time or set-up for {leftOut}." : ""));
        if (truthPath is not null)
        {
            Console.Error.WriteLine($"Truth: {truthPath}");
        }

        if (inventoryPath is not null)
        {
            Console.Error.WriteLine($"Inventory: {inventoryPath}");
        }
    }
}
