using System.CommandLine;
using X2Stream.Aggregate;
using X2Stream.Cli.Options;
using X2Stream.Ingest;
using X2Stream.Ingest.Captures;
using X2Stream.Ingest.Inputs;
using X2Stream.Pipeline;
using X2Stream.Pipeline.Tracing;

namespace X2Stream.Cli.Tracing;

internal sealed class TraceCommand : Command
{
    private readonly CaptureArgument _captures = new();
    private readonly AnalysisFlags _flags = new();
    private readonly TraceFilter _filter = new();
    private readonly Option<int?> _limit = new("--limit")
    {
        Description = "Stop after so many attempts.",
        HelpName = "n",
    };
    private readonly Option<string> _write = new("--write", "-w")
    {
        Description = "Copy their frames to a capture, which holds keys.",
        HelpName = "file",
    };

    public TraceCommand()
        : base("trace", "Print the message ladders of handovers and SgNB additions, with frame numbers for Wireshark.")
    {
        Add(_captures);
        Array.ForEach([.. _filter.Options, _limit, _write, .. _flags.Enbs, .. _flags.Times, .. _flags.Links], Add);
        SetAction(Run);
    }

    private static void Copy(Feed feed, HashSet<FrameId> frames, string path)
    {
        var options = new FileStreamOptions { Mode = FileMode.Create, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        using var file = new FileStream(path, options);
        CaptureCopy.Write(feed.SourcePaths, frames, file);
        Terminal.Warn($"{path} holds {frames.Count} frames as they were captured, with their security keys "
            + "and RRC containers. Share it with care.");
    }

    private int Run(ParseResult parsed)
    {
        AnalysisOptions options = _flags.Read(parsed);
        AnalysisSettings settings = options.ToSettings(Terminal.Warn);
        Func<TracedAttempt, bool> matches = _filter.Read(parsed, settings.Inventory);
        (string[] captures, string? copy, int limit) =
            (parsed.GetRequiredValue(_captures), parsed.GetValue(_write), parsed.GetValue(_limit) ?? int.MaxValue);
        using Feed feed = Feed.FromPaths(captures, options.ToFeedOptions(settings) with { TraceFrames = true });
        if (limit < 1 || (copy is not null && (copy == "" || feed.BytesTotal is null
            || CapturePath.Expand(captures).Any(file => Path.GetFullPath(file.Name) == Path.GetFullPath(copy)))))
        {
            throw new UsageException(limit < 1 ? "--limit must be at least 1."
                : "--write reads the captures again: give files, and write to another.");
        }

        var ladders = new LadderView(
            settings.Inventory, source => feed.SourcePaths.Count > 1 ? feed.SourceName(source) : null);
        HashSet<FrameId> frames = [];
        int count = 0;
        using var tracer = new AttemptTracer(settings);
        foreach (TracedAttempt attempt in tracer.Read(feed).Where(matches).Take(limit))
        {
            count++;
            Terminal.Print(ladders.Render(attempt));
            frames.UnionWith(copy is null ? [] : attempt.Steps.SelectMany(step => step.Frames));
        }

        Terminal.Error(count == 1 ? "1 attempt matches." : $"{count:N0} attempts match.");
        if (copy is not null)
        {
            Copy(feed, frames, copy);
        }

        feed.Warnings.ToList().ForEach(Terminal.Warn);
        feed.Failures.ToList().ForEach(failure => Terminal.Error(failure.ToString()));
        return feed.Failures.Count == 0 ? ExitCode.Success : ExitCode.Failure;
    }
}
