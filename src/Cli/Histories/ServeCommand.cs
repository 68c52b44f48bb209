using System.CommandLine;
using X2Stream.Cli.Options;
using X2Stream.Cli.Serving.Hosting;
using X2Stream.Pipeline;

namespace X2Stream.Cli.Histories;

internal sealed class ServeCommand : ServiceCommand
{
    private readonly HistoryFlags _history = new();
    private readonly AnalysisFlags _analysis = new();

    public ServeCommand()
        : base("serve", "Show a history as a page, and with --kafka fill it from the tables' topics.") =>
        AddOptions([.. _history.All, .. _analysis.Kafka, _analysis.Window, .. _analysis.Inventory]);

    protected override string UsualAddress => "127.0.0.1:9480";

    protected override Service Create(ServiceContext context)
    {
        ParseResult parsed = context.Parsed;
        string folder = _history.RequiredFolder(parsed);
        AnalysisOptions analysis = _analysis.Read(parsed);
        if (AnalysisFlags.KafkaOf(analysis) is { } kafka)
        {
            return new CollectService(
                kafka, _history.Read(parsed, parsed.GetValue(_analysis.Window)),
                analysis.ToSettings(warning => context.Log.Warn("inventory", warning)).Inventory, context);
        }

        Option? writing = _history.All.Except(_history.Reading).Concat([_analysis.Window, .. _analysis.Inventory])
            .FirstOrDefault(option => parsed.GetResult(option) is { Implicit: false });
        return writing is null
            ? new ShowService(folder, _history.Zone(parsed))
            : throw new UsageException(
                $"{writing.Name} needs --kafka: without it, serve changes nothing in a history.");
    }
}
