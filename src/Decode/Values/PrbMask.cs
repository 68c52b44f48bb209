using System.Numerics;
using System.Text;

namespace X2Stream.Decode.Values;

/// <summary>A flag for each PRB, with PRB 0 in the lowest bit.</summary>
internal readonly record struct PrbMask(ulong Low, ulong High)
{
    /// <summary>
    /// The 110 PRBs of the widest carrier, rounded up to whole vectors. Flags beyond them are ignored.
    /// </summary>
    public const int MaxPrbs = 112;

    public int Count => BitOperations.PopCount(Low) + BitOperations.PopCount(High);

    public bool this[int prb] => (((prb < 64 ? Low : High) >> prb) & 1) != 0;

    public static PrbMask operator &(PrbMask a, PrbMask b) => new(a.Low & b.Low, a.High & b.High);

    /// <summary>The mask of the first PRBs.</summary>
    public static PrbMask First(int prbs) =>
        prbs < 64 ? new((1UL << prbs) - 1, 0) : new(ulong.MaxValue, (1UL << (prbs - 64)) - 1);

    public PrbMask With(int prb) => prb < 64 ? new(Low | (1UL << prb), High) : new(Low, High | (1UL << prb));

    public string ToBits(int length) => string.Create(length, this, (text, mask) =>
    {
        for (int i = 0; i < text.Length; i++)
        {
            text[i] = mask[i] ? '1' : '0';
        }
    });

    /// <summary>The flagged PRBs as ranges: <c>3-7, 12</c>.</summary>
    public override string ToString()
    {
        var text = new StringBuilder();
        for (int prb = 0; prb < MaxPrbs; prb++)
        {
            if (this[prb])
            {
                int first = prb;
                while (this[prb + 1])
                {
                    prb++;
                }

                text.Append(text.Length > 0 ? ", " : "").Append(first == prb ? $"{prb}" : $"{first}-{prb}");
            }
        }

        return text.ToString();
    }
}
