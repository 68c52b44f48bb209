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

    private static void AddVector(List<(int Index, long Value)> vector, ref EntryReader entry)
    {
        for (int at = 0; entry.HasNumber;)
        {
            (int index, long value) = ((int)entry.Number(), entry.Number());
            if (index != PrbPacking.Whole)
            {
                Add(vector, ref at, index, value);
                continue;
            }

            ReadOnlySpan<ushort> times = MemoryMarshal.Cast<byte, ushort>(entry.Bytes((int)value * sizeof(ushort)));
            for (int prb = 0, before = 0, time; prb <= times.Length; prb++, before = time)
            {
                if ((time = prb < times.Length ? times[prb] : 0) != before)
                {
                    Add(vector, ref at, prb, time - before);
                }
            }
        }
    }

    // An entry's indexes mostly rise, so each search goes on from where the last one ended.
    private static void Add(List<(int Index, long Value)> vector, ref int at, int index, long value)
    {
        Span<(int Index, long Value)> known = CollectionsMarshal.AsSpan(vector);
        at = at > 0 && known[at - 1].Index >= index ? 0 : at;
        while (at < known.Length && known[at].Index < index)
        {
            at++;
        }

        if (at < known.Length && known[at].Index == index)
        {
            known[at].Value += value;
        }
        else
        {
            vector.Insert(at, (index, value));
        }
    }

    [InlineArray(6)]
    private struct Counts
    {
        private long _first;
    }
}
