using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Topology;

namespace X2Stream.Aggregate.Windows;

/// <summary>What a stage writes in one micro-batch. The caller swaps in empty ones between them.</summary>
internal sealed class StageOutput
{
    public required RowSet Rows { get; set; }

    public required EventWriter Events { get; set; }
}

/// <summary>What every windowed stage keeps.</summary>
internal class WindowedState
{
    public long WindowEnd = long.MinValue;

    /// <summary>Windows that start before this time overlap a gap.</summary>
    public long GapEnd = long.MinValue;

    public Counters Counters { get; init; } = new();

    /// <summary>For <see cref="Names"/>.</summary>
    public FlatMap<NodeId, bool> DeclaredNodes { get; init; } = new();
}

/// <summary>
/// One shard of a stage that takes events in time order and closes windows as its clock passes them. Disposal gives its
/// memory back to the budget.
/// </summary>
internal abstract class WindowedStage : IDisposable
{
    private readonly WindowedState _state;
    private long _earlierRefusals;

    protected WindowedStage(AnalysisSettings settings, StageOutput output, WindowedState state)
    {
        var memory = new MemoryGuard(settings.Memory, state.Counters);
        Context =
            new StageContext(settings, output, memory, new Names(settings.Inventory, memory, state.DeclaredNodes));
        (_state, _earlierRefusals) = (state, state.Counters.Refusals);
    }

    public StageOutput Output => Context.Output;

    public Counters Counters => _state.Counters;

    protected StageContext Context { get; }

    protected AnalysisSettings Settings => Context.Settings;

    protected long GapEnd { get => _state.GapEnd; set => _state.GapEnd = value; }

    /// <summary>Whether a window without events would still write or change something.</summary>
    protected abstract bool CarriesOver { get; }

    /// <summary>Handles the merger's events, moves on to the clock, and seals the output.</summary>
    /// <param name="events">No event earlier than the clock will follow them.</param>
    /// <param name="clock">The time reached.</param>
    /// <param name="isLast">The capture ends at the clock.</param>
    public void Run(EventMerger events, long clock, bool isLast)
    {
        Context.Memory.Account.Measure();
        NoteStrain();
        Handle(events);
        AdvanceTo(clock);
        Reach(clock);
        if (isLast)
        {
            long start = _state.WindowEnd - Settings.Window;
            End(new Window(start, clock, IsLast: true, IsReviewed: true, Partial: start < GapEnd));
        }

        Output.Events.Seal();
        Output.Rows.Seal();
    }

    public void Dispose() => Context.Memory.Dispose();

    /// <summary>Handles each event after <see cref="AdvanceTo"/> its time.</summary>
    protected abstract void Handle(EventMerger events);

    /// <summary>The clock has reached a time after the last event, for what falls due inside a window.</summary>
    protected virtual void Reach(long clock)
    {
    }

    protected abstract void Close(in Window window);

    protected void AdvanceTo(long clock)
    {
        if (clock >= _state.WindowEnd)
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
        Context.Memory.NextWindow();
    }

    private void CloseWindowsBefore(long clock)
    {
        for (bool open = _state.WindowEnd != long.MinValue; open && clock >= _state.WindowEnd; open = CarriesOver)
        {
            long end = _state.WindowEnd, start = end - Settings.Window;
            End(new Window(start, end, false, end % Settings.ReviewPeriod == 0, start < GapEnd));
            _state.WindowEnd += Settings.Window;
        }

        // With nothing carried over, a silence of any length costs nothing.
        _state.WindowEnd = Settings.WindowOf(clock) + Settings.Window;
    }
}
