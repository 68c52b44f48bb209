using X2Stream.Aggregate;
using X2Stream.Ingest;
using X2Stream.Ingest.Live;

namespace X2Stream.Pipeline.State;

/// <summary>What a <see cref="Session"/> reads, and how it keeps its state.</summary>
/// <param name="Command">The name of the command, since each has an engine and a state of its own kind.</param>
/// <param name="Sources">The sources.</param>
/// <param name="Feed">How they are read.</param>
/// <param name="Settings">What the engine is built with.</param>
/// <param name="Threads">The threads of each stage, unless the state was saved with another number.</param>
internal sealed record SessionOptions(
    string Command, LiveOptions Sources, FeedOptions Feed, AnalysisSettings Settings, int Threads)
{
    public static readonly TimeSpan UsualCheckpointInterval = TimeSpan.FromSeconds(10);

    /// <summary>Null keeps no state. The caller holds the folder's lock.</summary>
    public string? StatePath { get; init; }

    public TimeSpan CheckpointInterval { get; init; } = UsualCheckpointInterval;

    /// <summary>Hears of a checkpoint that could not be written while the session goes on.</summary>
    public Action<IOException> CheckpointFailed { get; init; } = _ => { };

    /// <summary>A forwarder's name, for the rows of <c>gaps</c>.</summary>
    public string? Probe { get; init; }

    /// <summary>Whether a start after a crash finds the same frames again.</summary>
    public bool CanReplay => Sources is { Interfaces: [], Listen: [], Connect: [], StandardInput: false }
        && Sources.Files.All(path => Directory.Exists(path) || new FileInfo(path) is { Exists: true, Length: > 0 });
}
