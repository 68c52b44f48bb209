using PolyType;
using X2Stream.Aggregate;
using X2Stream.Ingest;
using X2Stream.Pipeline.Stages;

namespace X2Stream.Pipeline.State;

/// <summary>Why a checkpoint was written. The numbers are stored.</summary>
internal enum CheckpointKind : byte
{
    /// <summary>The process went on. If this checkpoint is the last, the process was killed.</summary>
    Periodic,

    /// <summary>It stopped with its attempts and windows open.</summary>
    Stopped,

    /// <summary>It stopped, having closed them as the end of a capture does.</summary>
    Closed,
}

/// <summary>All that <c>run</c> or <c>forward</c> needs to go on.</summary>
[GenerateShape]
internal sealed partial record Checkpoint
{
    /// <summary>The command whose state it is.</summary>
    public required string Command { get; init; }

    public required CheckpointKind Kind { get; init; }

    /// <summary>The threads of each stage.</summary>
    public required int Shards { get; init; }

    /// <summary>The flags that the stored deadlines and windows were made by, in microseconds.</summary>
    public required Dictionary<string, long> Times { get; init; }

    /// <summary>The clock at which the feed last ended as a capture does.</summary>
    public long? ClosedAt { get; init; }

    public required FeedState Feed { get; init; }

    public required EngineState Engine { get; init; }

    /// <summary>The page's cells and open findings, which only a checkpoint of version 1 may hold.</summary>
    [PropertyShape(Ignore = true)]
    public byte[] Version1Page { get; init; } = [];

    public static Dictionary<string, long> TimesOf(AnalysisSettings settings) => new()
    {
        ["--window"] = settings.Window,
        ["--prepare-timeout"] = settings.PrepareTimeout,
        ["--execute-timeout"] = settings.ExecuteTimeout,
        ["--conditional-timeout"] = settings.ConditionalTimeout,
        ["--report-hold"] = settings.ReportHold,
    };

    /// <exception cref="InvalidDataException">A session with these options cannot go on from it.</exception>
    public void Check(SessionOptions options)
    {
        if (options.Command != Command)
        {
            throw new InvalidDataException(
                $"it belongs to `x2stream {Command}`. Give each command a folder of its own");
        }

        string[] changed =
        [
            .. TimesOf(options.Settings).Where(time => Times.GetValueOrDefault(time.Key, time.Value) != time.Value)
                .Select(time => $"{time.Key} {Times[time.Key] / (decimal)AnalysisSettings.Second}s"),
        ];
        if (changed.Length > 0)
        {
            throw new InvalidDataException($"it was made with {string.Join(" and ", changed)}. Go back to that");
        }
    }
}
