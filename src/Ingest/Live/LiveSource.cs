using X2Stream.Ingest.Ordering;

namespace X2Stream.Ingest.Live;

/// <summary>A configured source. It opens streams. All its members run on the feed's thread and never block.</summary>
internal abstract class LiveSource(LiveContext context, string name, SourceKind kind)
{
    public string Name => name;

    public SourceKind Kind => kind;

    /// <summary>What a checkpoint knows it by.</summary>
    public virtual string Key => $"{kind} {name}";

    /// <summary>Its place among the sources, which its items carry.</summary>
    public int Index { get; set; }

    public long Frames { get; set; }

    public long Drops { get; protected set; }

    /// <summary>One entry, but for a listener, which has one for each sender.</summary>
    public List<SourceProgress> Progress { get; } = [];

    /// <summary>Whether it captures, listens, is connected, or can list its folder.</summary>
    public virtual bool IsUp => true;

    /// <summary>Whether its streams are all that it will ever have.</summary>
    public bool IsFinite => kind is SourceKind.StandardInput or SourceKind.Files;

    /// <summary>How long it may be silent before it is given up on.</summary>
    public virtual long PatienceUs => context.IdleUs;

    /// <summary>What an unusual silence between two of its captures means; null where it means nothing.</summary>
    public virtual GapCause? CauseOfHoles => GapCause.MissingSource;

    /// <summary>Whether what it sent while the process was away is still to be had.</summary>
    protected virtual bool CanReplay => false;

    protected LiveContext Context => context;

    /// <summary>Takes up its stored progress, and begins to listen, capture or read.</summary>
    /// <exception cref="IOException">It cannot.</exception>
    public void Open()
    {
        long newest = context.State.Newest ?? FrameSource.Never;
        Progress.AddRange(context.State.Progress.Where(progress => progress.Source == Key));
        if (Progress is [])
        {
            Progress.Add(new SourceProgress { Source = Key, Newest = newest, IsExpected = kind != SourceKind.Listen });
        }

        foreach (SourceProgress progress in Progress)
        {
            progress.Newest = progress.Newest > context.Horizon ? newest : progress.Newest;
            progress.HeardAt = progress.MissingSince is null ? context.Now : SourceProgress.LongAgo;
            progress.Interruption = CanReplay || !progress.HasBegun ? progress.Interruption : GapCause.Restart;
        }

        Start();
    }

    /// <summary>Accepts, connects, scans or counts, as is due. It is called every few milliseconds.</summary>
    public virtual void Tend()
    {
    }

    /// <summary>A stream has a frame that is not late, which may tell whose stream it is.</summary>
    public virtual void Identify(LiveStream stream)
    {
    }

    /// <summary>One of its streams has ended, and is about to be disposed.</summary>
    public virtual void Close(LiveStream stream)
    {
    }

    protected virtual void Start()
    {
    }
}
