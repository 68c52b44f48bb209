namespace X2Stream.Collections;

/// <summary>State that knows the memory that it has taken.</summary>
internal interface IMeasured
{
    long Bytes { get; }
}

/// <summary>A table of entries, which keeps its room when they leave.</summary>
internal interface ITable : IMeasured
{
    int Count { get; }

    int Capacity { get; }
}

/// <summary>The part of a <see cref="MemoryBudget"/> that one thread's tables take. Disposal gives it back.</summary>
internal sealed class MemoryAccount(MemoryBudget budget) : IDisposable
{
    private readonly List<Func<long>> _measures = [];
    private long _reportedBytes;

    /// <summary>As of the last <see cref="Measure"/>.</summary>
    public MemoryPressure Pressure { get; private set; }

    public void Track(params ReadOnlySpan<IMeasured> tables)
    {
        foreach (IMeasured table in tables)
        {
            Track(() => table.Bytes);
        }
    }

    public void Track(Func<long> bytes) => _measures.Add(bytes);

    /// <summary>Reports what the tables take now. Call it once a batch, and before one grows.</summary>
    public MemoryPressure Measure()
    {
        long bytes = 0;
        foreach (Func<long> measure in _measures)
        {
            bytes += measure();
        }

        Pressure = budget.Report(bytes - _reportedBytes);
        _reportedBytes = bytes;
        return Pressure;
    }

    /// <summary>Whether a table may have one more entry.</summary>
    /// <param name="table">A table may always use the room that it has.</param>
    /// <param name="givesWay">
    /// No peer has answered the entry. Under pressure such entries stop at half of the room, or they would fill it
    /// anew in each window and make the table grow for the others.
    /// </param>
    public bool HasRoom(ITable table, bool givesWay)
    {
        bool mustGrow = table.Count == table.Capacity;
        MemoryPressure pressure = mustGrow ? Measure() : Pressure;
        return pressure == MemoryPressure.None
            || (givesWay ? table.Count < table.Capacity / 2 : !mustGrow || pressure != MemoryPressure.Full);
    }

    public void Dispose()
    {
        _measures.Clear();
        Measure();
    }
}
