using System.CommandLine;
using X2Stream.Cli.Options;
using X2Stream.Cli.Serving.Hosting;
using X2Stream.Cli.Serving.Settings;
using X2Stream.Pipeline;
using X2Stream.Pipeline.Cluster;

namespace X2Stream.Cli.Scaling;

internal sealed class AggregateCommand : ServiceCommand
{
    private static readonly WorkerOptions Usual = new([]);

    private readonly AnalysisFlags _analysis = new();
    private readonly OutputFlags _outputs = new();
    private readonly Option<string[]> _probes = Flag.List("--probes", "a,b", "The probes that a window waits for.");
    private readonly Option<string> _group =
        Flag.Text("--group", "name", $"The consumer group. [default: {Usual.Group}]");
    private readonly Option<TimeSpan?> _probeTimeout =
        Duration.Option("--probe-timeout", "How long windows wait for a silent probe.", Usual.ProbeTimeout);
    private readonly Option<TimeSpan?> _checkpoint = Duration.Option(
        "--checkpoint-every", "How often state goes to Kafka and offsets are committed.", Usual.SnapshotInterval);

    public AggregateCommand()
        : base("aggregate", "Join a group of workers that turn the events of probes into the tables.") =>
        AddOptions([_probes, _group, _probeTimeout, _checkpoint, .. _analysis.Kafka, .. _analysis.Files,
            .. _analysis.Enbs, .. _analysis.Findings, .. _analysis.Times, .. _outputs.All]);

    protected override Service Create(ServiceContext context)
    {
        ParseResult parsed = context.Parsed;
        AnalysisOptions analysis = _analysis.Read(parsed);
        var options = new WorkerOptions(
            [.. parsed.ListOf(_probes).SelectMany(
                names => names.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries))
                .Distinct().Order(StringComparer.Ordinal)])
        {
            Group = parsed.TextOf(_group) ?? Usual.Group,
            ProbeTimeout = parsed.PositiveOf(_probeTimeout) ?? Usual.ProbeTimeout,
            SnapshotInterval = parsed.PositiveOf(_checkpoint) ?? Usual.SnapshotInterval,
            ExitWhenIdle = context.ExitWhenIdle,
        };
        if (options.Probes.Count == 0 || AnalysisFlags.KafkaOf(analysis) is not { } kafka)
        {
            throw new UsageException("aggregate needs --kafka BROKERS and --probes NAME[,NAME...].");
        }

        return options.Probes.Append(options.Group).Select(WorkerOptions.ProblemWith).FirstOrDefault(
            problem => problem is not null) is { } problem
            ? throw new UsageException(problem)
            : new AggregateService(
            options, analysis, kafka, _outputs.Read(parsed, analysis, context.HasHttp), context.Log);
    }
}
