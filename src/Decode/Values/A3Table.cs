using System.Runtime.CompilerServices;

namespace X2Stream.Decode.Values;

/// <summary>
/// A UE's A3 settings on every carrier, which wait with its handover until the acknowledge names the target.
/// For each carrier it has four words, and then a word for each cell with an offset. A carrier or a cell for which
/// there is no room is unknown.
/// </summary>
[InlineArray(Length)]
internal struct A3Table
{
    public const int Length = 64;

    // A carrier's words: a mark, its count of cells and the EARFCN's high bits; its low bits; the A3 offset and
    // the hysteresis; the time to trigger. A cell's word has its offset above its PCI.
    private const int CarrierWords = 4, Used = 1 << 14, Cut = 1 << 13, CountShift = 2, CountMask = 63;
    private const int PciBits = 9;

    private short _first;

    public readonly bool IsEmpty => !IsCarrier(0);

    /// <summary>The settings towards one cell, by the first entry for its carrier.</summary>
    public readonly A3Setting Find(RadioCell target)
    {
        for (int at = 0; target.IsWhole && IsCarrier(at); at = After(at))
        {
            if (EarfcnAt(at) != target.Earfcn)
            {
                continue;
            }

            var setting = new A3Setting
            {
                IsKnown = true,
                OffsetHalfDb = (sbyte)(this[at + 2] >> 8),
                HysteresisHalfDb = (sbyte)this[at + 2],
                TimeToTriggerMs = this[at + 3],
                HasCellOffset = (this[at] & Cut) == 0,
            };
            foreach (short cell in this[(at + CarrierWords)..After(at)])
            {
                if ((cell & ((1 << PciBits) - 1)) == target.Pci)
                {
                    return setting with { CellOffsetDb = (sbyte)(cell >> PciBits), HasCellOffset = true };
                }
            }

            return setting;
        }

        return default;
    }

    /// <summary>The same, with the offset that the source gives itself.</summary>
    public readonly A3Setting Find(RadioCell source, RadioCell target) =>
        Find(target) is { IsKnown: true } setting ? setting with { OwnOffsetDb = Find(source).CellOffsetDb } : default;

    public readonly List<int> Earfcns()
    {
        List<int> earfcns = [];
        for (int at = 0; IsCarrier(at); at = After(at))
        {
            earfcns.Add(EarfcnAt(at));
        }

        return earfcns;
    }

    public static short Cell(int pci, int offsetDb) => (short)(offsetDb << PciBits | pci);

    /// <summary>Adds a carrier, unless it is there already.</summary>
    /// <param name="cells">Words made by <see cref="Cell"/>, at most 32.</param>
    public void Add(int earfcn, in A3Setting setting, ReadOnlySpan<short> cells)
    {
        int at = 0;
        while (IsCarrier(at) && EarfcnAt(at) != earfcn)
        {
            at = After(at);
        }

        if (at + CarrierWords <= Length && !IsCarrier(at))
        {
            int count = Math.Min(cells.Length, Length - CarrierWords - at);
            this[at] = (short)(Used | (count < cells.Length ? Cut : 0) | count << CountShift | earfcn >> 16);
            this[at + 1] = (short)earfcn;
            this[at + 2] = (short)(setting.OffsetHalfDb << 8 | (byte)setting.HysteresisHalfDb);
            this[at + 3] = setting.TimeToTriggerMs;
            cells[..count].CopyTo(this[(at + CarrierWords)..]);
        }
    }

    private readonly bool IsCarrier(int at) => at < Length && this[at] != 0;

    private readonly int EarfcnAt(int at) => (this[at] & 3) << 16 | (ushort)this[at + 1];

    private readonly int After(int at) => at + CarrierWords + (this[at] >> CountShift & CountMask);
}
