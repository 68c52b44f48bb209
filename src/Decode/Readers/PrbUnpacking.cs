using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using X2Stream.Decode.Values;

namespace X2Stream.Decode.Readers;

/// <summary>Turns per-PRB fields into masks a word at a time. PER sends PRB 0 first, in a byte's highest bit.</summary>
internal static class PrbUnpacking
{
    /// <summary>So many levels of three bits fit a word at any offset in a byte.</summary>
    private const int LevelsPerWord = 16;

    /// <summary>The lowest bit of each of those levels, with the first level highest.</summary>
    private const ulong LowBits = 0x2492_4924_9249;

    public static PrbMask Flags(BitSpan bits)
    {
        int prbs = Math.Min(bits.Length, PrbMask.MaxPrbs);
        ulong first = Reverse(Load(bits, 0)) & ((1UL << 56) - 1), second = prbs > 56 ? Reverse(Load(bits, 56)) : 0;
        return new PrbMask(first | (second << 56), second >> 8) & PrbMask.First(prbs);
    }

    /// <summary>
    /// Splits the levels of a UL Interference Overload Indication (9.2.17): 0 is high, 1 medium and 2 low.
    /// </summary>
    public static (PrbMask High, PrbMask Medium) Levels(BitSpan packed, int prbs, bool portable = false)
    {
        UInt128 high = 0, medium = 0;
        for (int prb = 0; prb < prbs; prb += LevelsPerWord)
        {
            ulong levels = Load(packed, 3 * prb) >> (64 - (3 * LevelsPerWord));
            ulong ones = Gather(levels, portable), twos = Gather(levels >> 1, portable);
            high |= (UInt128)(Reverse(~(ones | twos) << (64 - LevelsPerWord))) << prb;
            medium |= (UInt128)(Reverse(ones << (64 - LevelsPerWord))) << prb;
        }

        PrbMask all = PrbMask.First(prbs);
        return (new PrbMask((ulong)high, (ulong)(high >> 64)) & all,
            new PrbMask((ulong)medium, (ulong)(medium >> 64)) & all);
    }

    /// <summary>Packs every third bit together.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Gather(ulong levels, bool portable)
    {
        if (Bmi2.X64.IsSupported && !portable)
        {
            return Bmi2.X64.ParallelBitExtract(levels, LowBits);
        }

        levels &= LowBits;
        levels = (levels | (levels >> 2)) & 0x0C30_C30C_30C3;
        levels = (levels | (levels >> 4)) & 0x00F0_0F00_F00F;
        levels = (levels | (levels >> 8)) & 0x0000_FF00_00FF;
        return (levels | (levels >> 16)) & 0xFFFF;
    }

    /// <summary>At least 56 bits from an index that is a multiple of 8, with the first one highest.</summary>
    private static ulong Load(BitSpan bits, int index)
    {
        ReadOnlySpan<byte> bytes = bits.Bytes[Math.Min(index / 8, bits.Bytes.Length)..];
        if (!BinaryPrimitives.TryReadUInt64BigEndian(bytes, out ulong word))
        {
            for (int i = 0; i < bytes.Length; i++)
            {
                word |= (ulong)bytes[i] << (56 - (8 * i));
            }
        }

        return word << bits.Offset;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Reverse(ulong word)
    {
        word = ((word >> 1) & 0x5555_5555_5555_5555) | ((word & 0x5555_5555_5555_5555) << 1);
        word = ((word >> 2) & 0x3333_3333_3333_3333) | ((word & 0x3333_3333_3333_3333) << 2);
        word = ((word >> 4) & 0x0F0F_0F0F_0F0F_0F0F) | ((word & 0x0F0F_0F0F_0F0F_0F0F) << 4);
        return BinaryPrimitives.ReverseEndianness(word);
    }
}
