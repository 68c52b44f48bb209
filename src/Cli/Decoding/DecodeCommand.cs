using System.CommandLine;
using X2Stream.Aggregate;
using X2Stream.Cli.Options;
using X2Stream.Cli.Serving.Settings;
using X2Stream.Decode;
using X2Stream.Decode.X2ap;
using X2Stream.Ingest;
using X2Stream.Pipeline;

namespace X2Stream.Cli.Decoding;

internal sealed class DecodeCommand : Command
{
    private readonly CaptureArgument _captures = new(required: false);
    private readonly Option<string> _hex =
        Flag.Text("--hex", "FILE", "Read PDUs as hex or as a dump, instead of captures; - is standard input.");

    private readonly Option<string[]> _messages =
        Flag.List("--message", "TYPE", "Print only this type of message, such as HandoverRequest.");

    private readonly AnalysisFlags _flags = new();

    private readonly Option<bool> _showKeys = new("--show-keys")
    {
        Description = "Do not mask security keys and RRC containers.",
    };

    private readonly Option<bool> _radio = new("--radio")
    {
        Description = "Add the radio values of a message's RRC container: PCIs, carriers, A3 settings and levels.",
    };

    public DecodeCommand()
        : base("decode", "Print each X2AP message as a line of JSON.")
    {
        Add(_captures);
        Array.ForEach([_hex, _messages, _showKeys, _radio, .. _flags.Decoding], Add);
        SetAction(Run);
    }

    private int Run(ParseResult parsed)
    {
        string[] captures = parsed.GetValue(_captures) ?? [];
        string? hex = parsed.GetValue(_hex);
        if (captures.Length > 0 == hex is not null || hex == "")
        {
            throw new UsageException("decode takes either captures or --hex FILE.");
        }

        HashSet<MessageType> wanted = MessageFilter.Parse(parsed.GetValue(_messages) ?? []);
        AnalysisOptions options = _flags.Read(parsed);
        AnalysisSettings settings = options.ToSettings(Terminal.Warn);
        (bool showKeys, bool addRadio) = (parsed.GetValue(_showKeys), parsed.GetValue(_radio));
        using var printer = new MessagePrinter(
            () => new(new X2apJson(settings.Bindings, showKeys, addRadio), new MessageFilter(wanted)),
            StandardOutput.Open());
        try
        {
            FeedOptions feed = options.ToFeedOptions(settings with { OpensContainers = false });
            bool complete = hex is null ? CaptureInput.Print(captures, feed, printer) : HexInput.Print(hex, printer);
            printer.Summary().ForEach(Terminal.Error);
            return complete ? ExitCode.Success : ExitCode.Failure;
        }
        catch (IOException error) when (StandardOutput.IsClosedPipe(error))
        {
            return ExitCode.Success;
        }
    }
}
