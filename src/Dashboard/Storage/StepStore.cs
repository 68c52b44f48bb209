namespace X2Stream.Dashboard.Storage;

/// <summary>
/// The steps of a history, kept within its bounds. Steps are aligned to the Unix epoch, as windows are.
/// </summary>
internal sealed class StepStore(HistoryOptions options)
{
    private SortedList<long, Step> _steps = [];
    private bool _full;

    public long StepUs { get; private set; } = options.Window.Ticks / TimeSpan.TicksPerMicrosecond;

    /// <summary>Everything before this time has been forgotten.</summary>
    public long HorizonUs { get; private set; } = long.MinValue;

    public long DroppedSteps { get; private set; }

    /// <summary>The rows that found no room, or came for a window already forgotten.</summary>
    public long RefusedRows { get; private set; }

    public static long Floor(long timeUs, long stepUs) => timeUs - (((timeUs % stepUs) + stepUs) % stepUs);

    /// <summary>The step for some rows of a window; null where they are refused.</summary>
    public Step? Admit(long windowUs, int rows)
    {
        long startUs = Floor(windowUs, StepUs);
        if (startUs >= HorizonUs && !_steps.ContainsKey(startUs))
        {
            _steps.Add(startUs, new Step());
            _full &= options.WhenFull == WhenFull.Merge;
        }

        if (_full || startUs < HorizonUs)
        {
            RefusedRows += rows;
            return null;
        }

        return _steps[startUs];
    }

    public void KeepBounds()
    {
        if (options.WhenFull == WhenFull.DropOldest)
        {
            DropOldest();
        }
        else
        {
            Merge();
        }
    }

    public FrozenStep[] Freeze() => [.. _steps.Select(step => step.Value.Freeze(step.Key))];

    public long Bytes()
    {
        long bytes = 0;
        for (int i = 0; i < _steps.Count; i++)
        {
            bytes += _steps.GetValueAtIndex(i).Bytes;
        }

        return bytes;
    }

    private void DropOldest()
    {
        long bytes = Bytes();
        while (_steps.Count > options.MaxSteps || (bytes > options.MaxBytes && _steps.Count > 1))
        {
            bytes -= _steps.GetValueAtIndex(0).Bytes;
            HorizonUs = _steps.GetKeyAtIndex(0) + StepUs;
            _steps.RemoveAt(0);
            DroppedSteps++;
        }

        _full = bytes > options.MaxBytes;
    }

    private void Merge()
    {
        while (_steps.Count > options.MaxSteps)
        {
            DoubleStep();
        }

        if (_full || Bytes() <= options.MaxBytes)
        {
            return;
        }

        // Freeing a quarter keeps this rare. Two steps may lie either side of a boundary that no doubling removes.
        long goal = options.MaxBytes / 4 * 3;
        while (Compact() > goal && _steps.Count > 2)
        {
            DoubleStep();
        }

        _full = Bytes() > goal;
    }

    private long Compact()
    {
        foreach (Step step in _steps.Values)
        {
            step.Compact();
        }

        return Bytes();
    }

    private void DoubleStep()
    {
        StepUs *= 2;
        SortedList<long, Step> merged = [];
        foreach ((long startUs, Step step) in _steps)
        {
            if (!merged.TryAdd(Floor(startUs, StepUs), step))
            {
                merged[Floor(startUs, StepUs)].Absorb(step);
            }
        }

        _steps = merged;
    }
}
