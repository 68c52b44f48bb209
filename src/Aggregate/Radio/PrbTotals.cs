using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace X2Stream.Aggregate.Radio;

/// <summary>How many milliseconds each PRB was flagged.</summary>
[InlineArray(PrbMask.MaxPrbs)]
internal struct PrbTotals
{
    private int _first;

    /// <summary>Adds to the total of each flagged PRB, eight or four at a time.</summary>
    public static void Add(Span<int> totals, PrbMask flags, int milliseconds)
    {
        if (Vector256.IsHardwareAccelerated)
        {
            Add256(totals, flags.Low, milliseconds);
            Add256(totals[64..], flags.High, milliseconds);
        }
        else
        {
            Add128(totals, flags.Low, milliseconds);
            Add128(totals[64..], flags.High, milliseconds);
        }
    }

    public static void Add256(Span<int> totals, ulong flags, int milliseconds)
    {
        Vector256<int> lanes = Vector256.Create(1, 2, 4, 8, 16, 32, 64, 128), amount = Vector256.Create(milliseconds);
        for (; flags != 0; flags >>= 8, totals = totals[8..])
        {
            Vector256<int> flagged = Vector256.Equals(Vector256.Create((int)flags) & lanes, lanes);
            (Vector256.Create<int>(totals) + (amount & flagged)).CopyTo(totals);
        }
    }

    public static void Add128(Span<int> totals, ulong flags, int milliseconds)
    {
        Vector128<int> lanes = Vector128.Create(1, 2, 4, 8), amount = Vector128.Create(milliseconds);
        for (; flags != 0; flags >>= 4, totals = totals[4..])
        {
            Vector128<int> flagged = Vector128.Equals(Vector128.Create((int)flags) & lanes, lanes);
            (Vector128.Create<int>(totals) + (amount & flagged)).CopyTo(totals);
        }
    }

    /// <summary>The PRBs that were flagged for at least that long, which must be more than 0.</summary>
    public static PrbMask AtLeast(ReadOnlySpan<int> totals, int milliseconds)
    {
        ulong low = 0, high = 0;
        var least = Vector128.Create(milliseconds);
        for (int prb = 0; prb < PrbMask.MaxPrbs; prb += 4)
        {
            ulong flags =
                Vector128.GreaterThanOrEqual(Vector128.Create(totals[prb..]), least).ExtractMostSignificantBits();
            (prb < 64 ? ref low : ref high) |= flags << prb;
        }

        return new PrbMask(low, high);
    }
}
