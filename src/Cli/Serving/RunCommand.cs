using X2Stream.Cli.Options;
using X2Stream.Cli.Serving.Hosting;
using X2Stream.Cli.Serving.Settings;
using X2Stream.Pipeline;

namespace X2Stream.Cli.Serving;

internal sealed class RunCommand : ServiceCommand
{
    private readonly FeedFlags _feed = new();
    private readonly AnalysisFlags _analysis = new();
    private readonly OutputFlags _outputs = new();

    public RunCommand()
        : base("run", "Analyse live sources as a service: interfaces, TCP streams, watched folders or standard input.")
    {
        _feed.AddTo(this);
        AddOptions([.. _analysis.All, .. _outputs.All]);
    }

    protected override Service Create(ServiceContext context)
    {
        AnalysisOptions analysis = _analysis.Read(context.Parsed);
        FeedSettings feed = _feed.Read(context.Parsed, context.ExitWhenIdle);
        return new RunService(
            feed, analysis, _outputs.Read(context.Parsed, analysis, context.HasHttp, feed.StatePath), context.Log);
    }
}
