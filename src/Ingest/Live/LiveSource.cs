namespace X2Stream.Ingest.Live;

/// <summary>
/// A configured source. It opens lanes, and all its members run on the feed's thread and never block.
/// </summary>
internal abstract class LiveSource(LiveContext context, string name, SourceKind kind)
{
    public string Name => name;

    public SourceKind Kind => kind;

    /// <summary>Its place among the sources, which its items carry.</summary>
    public int Index { get; set; }

    public long Frames { get; set; }

    public long Drops { get; protected set; }

    public virtual bool IsReady => true;

    /// <summary>Whether its lanes are all that it will ever have.</summary>
    public bool IsFinite => kind is SourceKind.StandardInput or SourceKind.Files;

    protected LiveContext Context => context;

    /// <summary>Accepts, connects, scans or counts, as is due. It is called every few milliseconds.</summary>
    public virtual void Tend()
    {
    }

    /// <summary>One of its lanes has ended, and is about to be disposed.</summary>
    public virtual void Close(Lane lane)
    {
    }
}
