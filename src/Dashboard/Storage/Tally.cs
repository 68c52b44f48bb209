using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace X2Stream.Dashboard.Storage;

/// <summary>The sum of some entries of one ledger.</summary>
internal struct Tally
{
    private Counts _counts;

    /// <summary>The sparse vector, by rising index; null where it is empty or was not asked for.</summary>
    public List<(int Index, long Value)>? Vector { get; private set; }

    public readonly long this[int field] => _counts[field];

    public void Add(Ledger ledger, ref EntryReader entry, bool withVector)
    {
        int fields = ledger.Fields.Length, sums = fields - ledger.Maxima;
        for (int i = 0; i < fields; i++)
        {
            long number = entry.Number();
            _counts[i] = i < sums ? _counts[i] + number : Math.Max(_counts[i], number);
        }

        if (withVector && entry.HasNumber)
        {
            AddVector(Vector ??= [], ref entry);
        }
    }

    public readonly void WriteTo(EntryLog log, Ledger ledger, Key key)
    {
        EntryWriter entry = log.Begin(ledger.Fields.Length + (2 * (Vector?.Count ?? 0)));
        for (int i = 0; i < ledger.Fields.Length; i++)
        {
            entry.Put(_counts[i]);
        }

        foreach ((int index, long value) in CollectionsMarshal.AsSpan(Vector))
        {
            entry.Put(index);
            entry.Put(value);
        }

        log.End(key, entry);
    }

    /// <summary>The flagged time of each PRB, for a tally of <see cref="Ledger.Interference"/>.</summary>
    public readonly long[] FlaggedMs()
    {
        long[] flagged = new long[this[Ledger.Prbs]];
        long level = 0;
        foreach ((int prb, long change) in CollectionsMarshal.AsSpan(Vector))
        {
            level += change;
            flagged.AsSpan(prb).Fill(level);
        }

        return flagged;
    }

    // An entry's indexes rise too, so each search goes on from where the last one ended.
    private static void AddVector(List<(int Index, long Value)> vector, ref EntryReader entry)
    {
        int at = 0;
        while (entry.HasNumber)
        {
            int index = (int)entry.Number();
            long value = entry.Number();
            while (at < vector.Count && vector[at].Index < index)
            {
                at++;
            }

            if (at < vector.Count && vector[at].Index == index)
            {
                CollectionsMarshal.AsSpan(vector)[at].Value += value;
            }
            else
            {
                vector.Insert(at, (index, value));
            }
        }
    }

    [InlineArray(6)]
    private struct Counts
    {
        private long _first;
    }
}
