using X2Stream.Ingest.Inputs;

namespace X2Stream.Ingest.Live.Watching;

/// <summary>A folder into which captures are written, or a list of files that is read once.</summary>
internal sealed class FolderSource : LiveSource
{
    private const long ScanIntervalUs = 100_000;

    private readonly List<CapturePath>? _files;
    private long _scanAt;
    private bool _isReady = true;

    public FolderSource(LiveContext context, string folder)
        : base(context, folder, SourceKind.Watch)
    {
        Identity = Directory.Exists(folder)
            ? Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder))
            : throw new DirectoryNotFoundException($"{folder}: there is no such folder to watch");
        context.Lanes.Add(Lane = new FolderLane(context, this, new Catalogue(context, isLive: true)));
    }

    public FolderSource(LiveContext context, List<CapturePath> files)
        : base(context, files.Count == 1 ? files[0].Name : $"{files.Count} files", SourceKind.Files)
    {
        (_files, Identity) = (files, "");
        var catalogue = new Catalogue(context, isLive: false)
        {
            Named = [.. files.Where(file => !file.InFolder).Select(file => file.Name)],
        };
        context.Lanes.Add(Lane = new FolderLane(context, this, catalogue));
    }

    /// <summary>What a checkpoint knows it by.</summary>
    public string Identity { get; }

    public FolderLane Lane { get; }

    public override bool IsReady => _isReady;

    public override void Tend()
    {
        if (Context.Now < _scanAt && !Lane.NeedsScan)
        {
            return;
        }

        try
        {
            Lane.Update(_files?.Select(file => file.Name) ?? [.. CapturePath.ListFolder(Name)]);
            _isReady = true;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            if (_isReady)
            {
                Context.Feed.Journal.Warn(Name, $"the folder cannot be listed ({error.Message}); trying again.");
            }

            (_isReady, Lane.NeedsScan) = (false, false);
        }

        // However many files there are, listing them takes at most a tenth of the time.
        long tookUs = Context.Elapsed - Context.Now;
        _scanAt = IsFinite ? long.MaxValue : Context.Now + Math.Max(ScanIntervalUs, 10 * Math.Min(tookUs, 500_000));
    }
}
