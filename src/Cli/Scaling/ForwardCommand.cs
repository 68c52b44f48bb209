using System.CommandLine;
using X2Stream.Cli.Options;
using X2Stream.Cli.Serving.Hosting;
using X2Stream.Cli.Serving.Settings;
using X2Stream.Pipeline;
using X2Stream.Pipeline.Cluster;

namespace X2Stream.Cli.Scaling;

internal sealed class ForwardCommand : ServiceCommand
{
    private readonly FeedFlags _feed = new();
    private readonly AnalysisFlags _analysis = new();
    private readonly Option<string> _probe = Flag.Text("--probe", "name", "This probe's name, as workers list it.");

    public ForwardCommand()
        : base("forward", "Correlate one site's links, and publish their events on Kafka for `aggregate`.")
    {
        _feed.AddTo(this);
        AddOptions([_probe, .. _analysis.Kafka, .. _analysis.Times, .. _analysis.Links, .. _analysis.Inventory]);
    }

    protected override Service Create(ServiceContext context)
    {
        AnalysisOptions analysis = _analysis.Read(context.Parsed);
        if (context.Parsed.TextOf(_probe) is not { } probe || AnalysisFlags.KafkaOf(analysis) is not { } kafka)
        {
            throw new UsageException("forward needs --probe NAME and --kafka BROKERS.");
        }

        return WorkerOptions.ProblemWith(probe) is { } problem
            ? throw new UsageException($"{_probe.Name}: {problem}")
            : new ForwardService(_feed.Read(context.Parsed, context.ExitWhenIdle), analysis, kafka, probe, context.Log);
    }
}
