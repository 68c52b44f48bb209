using X2Stream.Ingest.Accounting;

namespace X2Stream.Ingest.Live.Interfaces;

/// <summary>
/// Captures on an interface, and opens it again if it goes away and comes back. While it is up its progress follows
/// wall time, since a silence on it is known to be one.
/// </summary>
internal sealed class InterfaceSource(LiveContext context, string name)
    : LiveSource(context, name, SourceKind.Interface), IDisposable
{
    private const long CheckIntervalUs = 100_000;

    /// <summary>The longest that a frame takes from the interface's clock to the feed.</summary>
    private const long DelayUs = 250_000;

    private readonly Backoff _backoff = new(context);
    private InterfaceInput? _input;
    private long _checkAt;
    private bool _hasCarrier = true;

    public override bool IsUp => _input is not null && _hasCarrier;

    /// <summary>Nothing that it misses while it is down can come later.</summary>
    public override long PatienceUs => IsUp ? Math.Max(base.PatienceUs, 4 * DelayUs) : DelayUs;

    public override GapCause? CauseOfHoles => null;

    public override void Tend()
    {
        if (_input is not null && Context.Now >= _checkAt)
        {
            _checkAt = Context.Now + CheckIntervalUs;
            CountDrops(_input.TakeDrops());
            CheckCarrier(_input.HasCarrier(), (CaptureStream)Progress[0].Stream!);
        }
        else if (_input is null && _backoff.IsDue)
        {
            try
            {
                Start();
                Context.Feed.Journal.Inform(Name, "capturing again.");
            }
            catch (IOException)
            {
                _backoff.Wait(gaveFrames: false);
            }
        }
    }

    public override void Close(LiveStream stream)
    {
        string cause = ((CaptureStream)stream).Frames.Reader.Cause;
        Context.Feed.Journal.Warn(Name, $"the capture stopped ({cause}); trying again every few seconds.");
        (_input, Progress[0].Interruption) = (null, GapCause.MissingSource);
        _backoff.Wait(stream.HadFrame);
    }

    public void Dispose() => _input?.Dispose();

    protected override void Start()
    {
        _input = new InterfaceInput(Name, Context.Options.Filter);
        Context.Streams.Add(new CaptureStream(Context, this, Name, Progress[0], _input));
    }

    private void CheckCarrier(bool hasCarrier, CaptureStream stream)
    {
        if (hasCarrier != _hasCarrier)
        {
            _hasCarrier = hasCarrier;
            Context.Feed.Journal.Warn(Name, hasCarrier ? "the interface is up again." : "the interface is down.");
        }

        if (!hasCarrier)
        {
            Progress[0].Interruption = GapCause.MissingSource;
        }
        else if (stream.Frames.TryPeek() is null && !stream.HasEnded)
        {
            // A gap lasts until now, whereas a frame from before now may still be on its way.
            bool endsGap = Progress[0].Interruption is not null;
            Context.Advance(stream, endsGap ? Context.Wall : Context.Wall - DelayUs);
        }
    }

    private void CountDrops((uint ByKernel, uint ByInterface) drops)
    {
        if (drops == default)
        {
            return;
        }

        Drops += (long)drops.ByKernel + drops.ByInterface;
        Context.Feed.Counters[Tally.KernelDrops] += drops.ByKernel;
        Context.Feed.Counters[Tally.InterfaceDrops] += drops.ByInterface;
        Progress[0].InDoubtUntil = Context.Wall;
        Context.Feed.Journal.Warn(Name, $"the kernel dropped {drops.ByKernel} frames and the interface "
            + $"{drops.ByInterface}, since they came faster than they were read.");
    }
}
