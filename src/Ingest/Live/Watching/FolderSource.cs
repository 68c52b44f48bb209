using X2Stream.Ingest.Inputs;

namespace X2Stream.Ingest.Live.Watching;

/// <summary>A folder into which captures are written, or a list of files that is read once.</summary>
internal sealed class FolderSource : LiveSource, IDisposable
{
    private const long ScanIntervalUs = 100_000;

    private readonly List<CapturePath>? _files;
    private FolderIndex _index = null!;
    private long _scanAt;
    private bool _isUp = true;

    public FolderSource(LiveContext context, string folder)
        : base(context, folder, SourceKind.Watch) => Key = KeyOf(folder);

    public FolderSource(LiveContext context, List<CapturePath> files)
        : base(context, files.Count == 1 ? files[0].Name : $"{files.Count} files", SourceKind.Files) =>
        (_files, Key) = (files, "");

    public override string Key { get; }

    public FolderState State => _index.State;

    public override bool IsUp => _isUp;

    public override long PatienceUs => Context.Capped(Context.Options.WatchIdleTime);

    public override GapCause? CauseOfHoles => IsFinite ? null : GapCause.MissingFiles;

    protected override bool CanReplay => true;

    public static string KeyOf(string folder) => Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder));

    /// <summary>Captures are known by their content, so a lone folder may have been moved since a checkpoint.</summary>
    public static void FollowMove(LiveState state, FolderSource[] folders)
    {
        if (folders is [{ Key: string key }] && state.Folders.Keys.ToArray() is [string former])
        {
            state.Folders[key] = state.Folders[former];
            state.Progress.FindAll(progress => progress.Source == former).ForEach(progress => progress.Source = key);
        }
    }

    public override void Tend()
    {
        if (Progress is not [{ Stream: FolderStream stream }] || (Context.Now < _scanAt && !stream.NeedsScan))
        {
            return;
        }

        try
        {
            stream.Update(_files?.Select(file => file.Name) ?? [.. CapturePath.ListFolder(Name)]);
            _isUp = true;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            if (_isUp)
            {
                Context.Feed.Journal.Warn(Name, $"the folder cannot be listed ({error.Message}); trying again.");
            }

            (_isUp, stream.NeedsScan) = (false, false);
        }

        // However many files there are, listing them takes at most a tenth of the time.
        long tookUs = Context.Elapsed - Context.Now;
        _scanAt = IsFinite ? long.MaxValue : Context.Now + Math.Max(ScanIntervalUs, 10 * Math.Min(tookUs, 500_000));
    }

    public void Dispose() => _index?.Dispose();

    protected override void Start()
    {
        if (_files is null && !Directory.Exists(Name))
        {
            throw new DirectoryNotFoundException($"{Name}: there is no such folder to watch");
        }

        FolderState state = Context.State.Folders.GetValueOrDefault(Key) ?? new FolderState();
        _index = new FolderIndex(Context, state, isLive: _files is null)
        {
            Named = [.. _files?.Where(file => !file.InFolder).Select(file => file.Name) ?? []],
        };
        Context.Streams.Add(new FolderStream(Context, this, _index));
    }
}
