using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Storage;

namespace X2Stream.Aggregate.Windows;

/// <summary>What a stage writes in one round. The caller swaps in empty ones between rounds.</summary>
internal sealed class StageOutput
{
    public required RowSet Rows { get; set; }

    public required EventOutbox Events { get; set; }
}

/// <summary>One shard of a stage that takes events in time order and closes windows as its clock passes them.</summary>
internal abstract class WindowedStage(AnalysisSettings settings, StageOutput output)
{
    private long _windowEnd = long.MinValue, _earlierRefusals;

    public StageOutput Output { get; } = output;

    public Counters Counters { get; } = new();

    protected AnalysisSettings Settings { get; } = settings;

    /// <summary>Windows that start before this time overlap a gap.</summary>
    protected long GapEnd { get; set; } = long.MinValue;

    /// <summary>Whether a window without events would still write or change something.</summary>
    protected abstract bool CarriesOver { get; }

    /// <summary>Handles the merger's events, moves on to the clock, and seals the output.</summary>
    /// <param name="events">No event earlier than the clock will follow them.</param>
    /// <param name="clock">The time reached.</param>
    /// <param name="isLast">The capture ends at the clock.</param>
    public void Run(EventMerger events, long clock, bool isLast)
    {
        NoteStrain();
        Handle(events);
        AdvanceTo(clock);
        if (isLast)
        {
            long start = _windowEnd - Settings.Window;
            End(new Window(start, clock, IsLast: true, IsReviewed: true, Partial: start < GapEnd));
        }

        Output.Events.Seal();
        Output.Rows.Seal();
    }

    public virtual void Transfer(StateTransfer state)
    {
        state.Value(ref _windowEnd);
        GapEnd = state.Pass(GapEnd);
        Counters.Transfer(state);
        _earlierRefusals = state.Loading ? Counters.Refusals : _earlierRefusals;
    }

    /// <summary>Handles each event after <see cref="AdvanceTo"/> its time.</summary>
    protected abstract void Handle(EventMerger events);

    protected abstract void Close(in Window window);

    protected void AdvanceTo(long clock)
    {
        if (clock >= _windowEnd)
        {
            CloseWindowsBefore(clock);
        }
    }

    private void NoteStrain() => Output.Rows.IsStrained = Counters.Refusals > _earlierRefusals;

    private void End(in Window window)
    {
        NoteStrain();
        _earlierRefusals = Counters.Refusals;
        Close(window);
    }

    private void CloseWindowsBefore(long clock)
    {
        for (bool open = _windowEnd != long.MinValue; open && clock >= _windowEnd; _windowEnd += Settings.Window)
        {
            long start = _windowEnd - Settings.Window;
            End(new Window(start, _windowEnd, false, _windowEnd % Settings.ReviewPeriod == 0, start < GapEnd));
            open = CarriesOver;
        }

        // With nothing carried over, a silence of any length costs nothing.
        _windowEnd = Settings.WindowOf(clock) + Settings.Window;
    }
}
