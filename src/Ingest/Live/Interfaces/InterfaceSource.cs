using X2Stream.Ingest.Accounting;

namespace X2Stream.Ingest.Live.Interfaces;

/// <summary>Captures on an interface, and opens it again if it goes away and comes back.</summary>
internal sealed class InterfaceSource : LiveSource, IDisposable
{
    private const long CountIntervalUs = 100_000;

    private readonly Backoff _backoff;
    private InterfaceInput? _input;
    private long _countAt;

    public InterfaceSource(LiveContext context, string name)
        : base(context, name, SourceKind.Interface)
    {
        _backoff = new Backoff(context);
        Open();
    }

    public override bool IsReady => _input is not null;

    public override void Tend()
    {
        if (_input is not null && Context.Now >= _countAt)
        {
            _countAt = Context.Now + CountIntervalUs;
            CountDrops(_input.TakeDrops());
        }
        else if (_input is null && _backoff.IsDue)
        {
            try
            {
                Open();
                Context.Feed.Journal.Inform(Name, "capturing again.");
            }
            catch (IOException)
            {
                _backoff.Wait(gaveFrames: false);
            }
        }
    }

    public override void Close(Lane lane)
    {
        string cause = ((StreamLane)lane).Frames.Reader.Cause;
        Context.Feed.Journal.Warn(Name, $"the capture stopped ({cause}); trying again every few seconds.");
        _input = null;
        _backoff.Wait(lane.HasBegun);
    }

    public void Dispose() => _input?.Dispose();

    private void Open()
    {
        _input = new InterfaceInput(Name, Context.Options.Filter);
        Context.Lanes.Add(new StreamLane(Context, this, Name, _input) { IsAwaited = true });
    }

    private void CountDrops(uint drops)
    {
        if (drops > 0)
        {
            Drops += drops;
            Context.Feed.Counters[Tally.KernelDrops] += drops;
            Context.Feed.Journal.Warn(
                Name, $"the kernel dropped {drops} frames, since they came faster than they were read.");
        }
    }
}
