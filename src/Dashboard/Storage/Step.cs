using System.Runtime.InteropServices;

namespace X2Stream.Dashboard.Storage;

/// <summary>A step as readers see it: the chunks of each ledger.</summary>
internal sealed record FrozenStep(long StartUs, long Entries, ReadOnlyMemory<byte>[][] Chunks);

/// <summary>The entries of one window, or of several that were merged.</summary>
internal sealed class Step
{
    private readonly EntryLog[] _logs = Array.ConvertAll(Ledger.All, _ => new EntryLog());
    private long _entriesWhenCompacted;

    public long Bytes => Total(log => log.Bytes);

    public EntryLog this[Ledger ledger] => _logs[ledger.Number];

    private long Entries => Total(log => log.Count);

    public void Absorb(Step other)
    {
        foreach (Ledger ledger in Ledger.All)
        {
            this[ledger].Absorb(other[ledger]);
        }
    }

    /// <summary>Replaces the entries that share a key by their sum.</summary>
    public void Compact()
    {
        if (Entries == _entriesWhenCompacted)
        {
            return;
        }

        foreach (Ledger ledger in Ledger.All)
        {
            Dictionary<Key, Tally> sums = [];
            foreach (ReadOnlyMemory<byte> chunk in this[ledger].Freeze())
            {
                for (var entry = new EntryReader(chunk.Span); entry.Next(out Key key);)
                {
                    CollectionsMarshal.GetValueRefOrAddDefault(sums, key, out _)
                        .Add(ledger, ref entry, withVector: true);
                }
            }

            EntryLog log = _logs[ledger.Number] = new EntryLog();
            foreach ((Key key, Tally sum) in sums)
            {
                sum.WriteTo(log, ledger, key);
            }
        }

        _entriesWhenCompacted = Entries;
    }

    public FrozenStep Freeze(long startUs) => new(startUs, Entries, Array.ConvertAll(_logs, log => log.Freeze()));

    private long Total(Func<EntryLog, long> of)
    {
        long total = 0;
        foreach (EntryLog log in _logs)
        {
            total += of(log);
        }

        return total;
    }
}
