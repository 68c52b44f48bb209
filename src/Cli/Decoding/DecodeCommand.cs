using System.CommandLine;
using X2Stream.Aggregate;
using X2Stream.Cli.Options;
using X2Stream.Decode;
using X2Stream.Decode.X2ap;
using X2Stream.Pipeline;

namespace X2Stream.Cli.Decoding;

internal sealed class DecodeCommand : Command
{
    private readonly Argument<string[]> _captures = new("CAPTURE")
    {
        Description = "Captures, traces, archives or folders; - is standard input.",
        Arity = ArgumentArity.ZeroOrMore,
    };

    private readonly Option<string> _hex = new("--hex")
    {
        Description = "Read PDUs as hex or as a dump, instead of captures; - is standard input.",
        HelpName = "FILE",
    };

    private readonly Option<string[]> _messages = new("--message")
    {
        Description = "Print only this type of message, such as HandoverRequest. May be repeated.",
        HelpName = "TYPE",
    };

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
        Add(_hex);
        Add(_messages);
        Array.ForEach(_flags.Decoding, Add);
        Add(_showKeys);
        Add(_radio);
        SetAction(Run);
    }

    private int Run(ParseResult parsed)
    {
        string[] captures = parsed.GetValue(_captures) ?? [];
        string? hex = parsed.GetValue(_hex);
        if (Array.Find(captures, path => path.Length > 1 && path[0] == '-' && !Path.Exists(path)) is { } option)
        {
            throw new UsageException($"decode has no option {option}. See --help.");
        }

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
            bool complete = hex is null
                ? CaptureInput.Print(captures, options.ToFeedOptions(settings with { OpensContainers = false }), printer)
                : HexInput.Print(hex, printer);
            printer.Summary().ForEach(line => Console.Error.WriteLine($"x2stream: {line}"));
            return complete ? ExitCode.Success : ExitCode.Failure;
        }
        catch (IOException error) when (StandardOutput.IsClosedPipe(error))
        {
            return ExitCode.Success;
        }
    }
}
