using System.Runtime.Versioning;
using X2Stream.Aggregate.Topology;
using X2Stream.Cli.Serving.Monitoring;
using X2Stream.Dashboard;
using X2Stream.History;

namespace X2Stream.Cli.Histories;

/// <summary>The history that a command adds to. Nothing is made or loaded before <see cref="Open"/>.</summary>
/// <param name="folder">Null for a temporary one, which is only worth writing for a page or report.</param>
/// <param name="options">How it is written.</param>
internal sealed class HistoryTarget(string? folder, HistoryOptions options)
{
    private readonly string _path = folder ?? Path.Combine(Path.GetTempPath(), $"x2stream-history-{Guid.NewGuid():N}");

    /// <summary>Null where it is temporary.</summary>
    public string? Folder { get; } = folder;

    /// <summary>The user named the folder, so it is an output like any other.</summary>
    public bool IsAskedFor { get; init; }

    /// <summary>One that was not asked for could not be written, and takes no more rows.</summary>
    public bool HasStopped { get; set; }

    /// <summary>Null before <see cref="Open"/>.</summary>
    public HistorySink? Sink { get; private set; }

    /// <summary>Its page, which takes a temporary folder with it when it is disposed of.</summary>
    public PageSource Page(string title) => new(_path, title) { OwnsHistory = Folder is null };

    /// <summary>The caller owns the sink.</summary>
    public HistorySink Open(Inventory inventory, Action<string> warn, bool isLive, CancellationToken stopping = default)
    {
        if (Folder is null && !OperatingSystem.IsWindows())
        {
            CreatePrivately();
        }

        return Sink = HistorySink.Open(_path, options with
        {
            Inventory = inventory,
            Warn = warn,
            IsLive = isLive,
            IsTemporary = Folder is null,
            Stopping = stopping,
        });
    }

    public void Measure(MetricSet metrics)
    {
        if (Sink is not { Upkeep: var upkeep })
        {
            return;
        }

        metrics.Gauge("history_bytes", "The size of the history's tables.", upkeep.Bytes);
        metrics.Gauge("history_stopped", "1 once it could not be written, until a restart.", HasStopped ? 1 : 0);
        metrics.Gauge("history_waiting_bytes", "The size of the rows that it has yet to take in.", Sink.WaitingBytes);
        metrics.Counters("history_rows", "Rows that the history was given.", "fate", new Dictionary<string, long>
        {
            ["added"] = upkeep.Rows.Added,
            ["repeated"] = upkeep.Rows.Repeated,
            ["replaced"] = upkeep.Rows.Replaced,
            ["refused"] = upkeep.Rows.Refused,
        });
        metrics.Counter("history_evicted_files", "Files that went early because of its size.", upkeep.EvictedFiles);
        metrics.Counter("history_errors", "Imports and merges that failed, and are tried again.", Sink.Failures);
    }

    [UnsupportedOSPlatform("windows")]
    private void CreatePrivately()
    {
        try
        {
            Directory.CreateDirectory(_path, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new IOException(
                $"A page or report needs a history, and none can be made in {Path.GetTempPath()}. Give --history DIR.",
                error);
        }
    }
}
