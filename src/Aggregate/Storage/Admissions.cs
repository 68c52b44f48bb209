namespace X2Stream.Aggregate.Storage;

/// <summary>
/// The admissions of one shard. A flood of all kinds of message would take the allowance of every table, so those
/// allowances also share one sum of memory.
/// </summary>
internal sealed class Admissions(Counters counters, long mostUnansweredBytes = 32 << 20)
{
    private readonly List<(Admission Admission, int EntryBytes)> _tables = [];

    public Counters Counters => counters;

    public bool AreSpent
    {
        get
        {
            long bytes = 0;
            foreach ((Admission admission, int entryBytes) in _tables)
            {
                bytes += (long)Math.Max(0, admission.Unanswered) * entryBytes;
            }

            return bytes >= mostUnansweredBytes;
        }
    }

    /// <param name="refusals">Counts what the table refuses.</param>
    /// <param name="freeSize">The entries up to which no link has a quota.</param>
    /// <param name="quota">What a link may add beyond those in a window.</param>
    /// <param name="limit">The most entries.</param>
    /// <param name="entryBytes">Roughly the memory of an entry, with all that it brings to later stages.</param>
    public Admission ForTable(Counter refusals, int freeSize, int quota, int limit, int entryBytes)
    {
        _tables.Add((new Admission(this, refusals, freeSize, quota, limit), entryBytes));
        return _tables[^1].Admission;
    }
}
