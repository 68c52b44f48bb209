using System.Net;
using System.Net.Sockets;
using X2Stream.Cli.Serving.Hosting;
using X2Stream.Cli.Serving.Monitoring;
using X2Stream.Cli.Serving.Settings;
using X2Stream.Ingest.Live;
using X2Stream.Pipeline;
using X2Stream.Simulate;
using X2Stream.Sink.Files;

namespace X2Stream.Cli.Serving;

/// <summary><c>run --listen</c> on loopback, with a simulated network as its one sender.</summary>
internal sealed class DemoService(Simulation simulation, AnalysisOptions analysis, ServiceLog log) : RunService(
    new FeedSettings(new LiveOptions { Listen = [new IPEndPoint(IPAddress.Loopback, 0)], MaxConnections = 1 }),
    analysis,
    new TableOutputs(analysis, new RotationOptions(), new(null, new() { Window = analysis.Window }), hasPage: true),
    log,
    "Simulated network")
{
    /// <summary>Serves the page until a signal comes. The network's past is there from the start.</summary>
    public static int Serve(SimulationOptions network, AnalysisOptions analysis, HttpSettings http)
    {
        var simulation = new Simulation(network with
        {
            Duration = SimulationOptions.Endless,
            Pace = new Pace { HeadStart = network.Duration, WallTime = true },
        });
        var log = ServiceLog.Open(isJson: false);
        string inventory = Path.GetTempFileName();
        DemoService demo;
        try
        {
            simulation.WriteInventory(inventory);
            demo = new DemoService(simulation, analysis with { InventoryFile = inventory }, log);
        }
        finally
        {
            File.Delete(inventory);
        }

        return new ServiceHost(demo, http, log)
        {
            Serving = url => Terminal.Print($"A simulated network is live at {url}/ until Ctrl-C.\n"),
        }.Run();
    }

    public override int Run(CancellationToken stopping)
    {
        new Thread(() => Send(stopping)) { Name = "simulation", IsBackground = true }.Start();
        return base.Run(stopping);
    }

    private void Send(CancellationToken stopping)
    {
        try
        {
            using var sender = new TcpClient { NoDelay = true };
            sender.Connect(Session.Feed.ListenEndPoints[0]);
            simulation.Write(sender.GetStream(), null, stopping);
        }
        catch (Exception error) when (error is IOException or SocketException)
        {
            Log.Warn("source", $"The simulation has ended: {error.Message}");
        }
    }
}
