using X2Stream.Ingest.Live.Watching;

namespace X2Stream.Ingest.Live;

/// <summary>What a checkpoint keeps of a live feed's sources.</summary>
internal sealed class LiveState
{
    /// <summary>The time of the newest frame that was merged; null before the first.</summary>
    public long? Newest { get; set; }

    /// <summary>One for each interface, folder, pipe and TCP sender.</summary>
    public List<SourceProgress> Progress { get; init; } = [];

    /// <summary>By <see cref="LiveSource.Key"/>.</summary>
    public Dictionary<string, FolderState> Folders { get; init; } = [];

    public GapLog Gaps { get; init; } = new();
}
