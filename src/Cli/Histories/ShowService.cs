using X2Stream.Cli.Serving.Hosting;
using X2Stream.Cli.Serving.Monitoring;
using X2Stream.Dashboard;
using X2Stream.History.Layout;

namespace X2Stream.Cli.Histories;

/// <summary>Shows a history, to which another process may be adding.</summary>
internal sealed class ShowService(string folder, TimeZoneInfo? zone) : Service
{
    public override PageSource Page { get; } = new(folder, folder) { Zone = zone };

    public override string? Obstacle => null;

    public override void CheckState() => _ = new HistoryFolder(folder);

    public override void Claim() => CheckState();

    public override void Open(MetricSet metrics, CancellationToken stopping) =>
        Page.Read(snapshot => snapshot.Revision);

    public override int Run(CancellationToken stopping)
    {
        stopping.WaitHandle.WaitOne();
        return ExitCode.Success;
    }

    public override void Measure(MetricSet metrics)
    {
    }

    public override void Tick()
    {
    }

    public override void Dispose()
    {
    }
}
