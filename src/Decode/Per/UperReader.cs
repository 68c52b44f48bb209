using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace X2Stream.Decode;

/// <summary>
/// A position in an unaligned-PER encoding (ITU-T X.691). It never throws: after an error the position stays beyond
/// the end, lists stop, and what is read is meaningless but within its type's range.
/// </summary>
internal ref struct UperReader(ReadOnlySpan<byte> data)
{
    private const int FailedBit = 1 << 30;

    private readonly ReadOnlySpan<byte> _data = data;
    private int _end = 8 * Math.Min(data.Length, PerContext.MaxMessageBytes);
    private int _bit;

    public readonly bool Failed => _bit > _end;

    public readonly int BytesRead => (_bit + 7) >> 3;

    /// <summary>The index of the first addition in a bitmap of <see cref="ReadAdditions"/>, which loses it.</summary>
    public static int TakeFirst(ref ulong additions)
    {
        int index = BitOperations.LeadingZeroCount(additions);
        additions ^= 1UL << (63 - index);
        return index;
    }

    public void Skip(int bits) => _bit += bits;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool ReadBit() => ReadBits(1) != 0;

    /// <summary>Reads 1 to <see cref="PerReader.MaxWordBits"/> bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong ReadBits(int count)
    {
        int bit = _bit, at = bit >> 3;
        _bit = bit + count;
        ulong word = (ulong)(uint)at + sizeof(ulong) <= (uint)_data.Length
            ? BinaryPrimitives.ReadUInt64BigEndian(_data.Slice(at, sizeof(ulong)))
            : LastWord(_data, at);
        return word << (bit & 7) >> (64 - count);
    }

    /// <summary>A whole number from 0 to <paramref name="max"/> (X.691 11.5.6).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int ReadNumber(int bits, int max)
    {
        int value = (int)ReadBits(bits);
        return value <= max ? value : Fail();
    }

    /// <summary>The index of an added value or alternative: a normally small number (X.691 11.6).</summary>
    public int ReadSmallNumber()
    {
        if (!ReadBit())
        {
            return (int)ReadBits(6);
        }

        int octets = ReadLength();
        return octets is >= 1 and <= 3 ? (int)ReadBits(8 * octets) : Fail();
    }

    /// <summary>A count with no bound below 64K. It must be under 16K, not in fragments (X.691 11.9.3.5).</summary>
    public int ReadCount() => ReadLength() is < PerReader.FragmentUnit and int count ? count : Fail();

    /// <summary>Which of up to 64 additions a SEQUENCE has, the first in the top bit (X.691 19.8).</summary>
    public ulong ReadAdditions()
    {
        int count = 1 + ReadNumber(7, 63);
        ulong bits = count <= 32 ? ReadBits(count) : ReadBits(32) << (count - 32) | ReadBits(count - 32);
        return bits << (64 - count);
    }

    public void SkipAdditions()
    {
        for (int count = BitOperations.PopCount(ReadAdditions()); count > 0 && !Failed; count--)
        {
            SkipString(8);
        }
    }

    /// <summary>X.691 14.3.</summary>
    public void SkipExtensibleIndex(int rootBits)
    {
        if (ReadBit())
        {
            ReadSmallNumber();
        }
        else
        {
            Skip(rootBits);
        }
    }

    /// <summary>X.691 13.1.</summary>
    public void SkipExtensibleInteger(int rootBits)
    {
        int bits = ReadBit() ? 8 * ReadLength() : rootBits;
        Skip(bits);
    }

    /// <summary>Steps over an open type or a string without bounds, in fragments or not (X.691 11.9.3.8).</summary>
    public void SkipString(int itemBits)
    {
        int length;
        do
        {
            length = ReadLength();
            Skip(length * itemBits);
        }
        while (length >= PerReader.FragmentUnit);
    }

    /// <summary>Narrows the reader to an open type or OCTET STRING. Returns what <see cref="Leave"/> needs.</summary>
    public int Enter()
    {
        int outerEnd = _end, length = ReadCount();
        if (8 * length <= _end - _bit)
        {
            _end = _bit + 8 * length;
        }
        else
        {
            Fail();
        }

        return outerEnd;
    }

    /// <summary>Goes on after the value that was entered, however much of it was read.</summary>
    public void Leave(int outerEnd) => (_bit, _end) = (Failed ? FailedBit : _end, outerEnd);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static ulong LastWord(ReadOnlySpan<byte> data, int at)
    {
        ulong word = 0;
        for (int shift = 56; at < data.Length; at++, shift -= 8)
        {
            word |= (ulong)data[at] << shift;
        }

        return word;
    }

    // X.691 11.9.3.6 to 11.9.3.8.
    private int ReadLength()
    {
        int first = (int)ReadBits(8);
        return first switch
        {
            < 0x80 => first,
            < 0xC0 => (first & 0x3F) << 8 | (int)ReadBits(8),
            >= 0xC1 and <= 0xC4 => (first & 7) * PerReader.FragmentUnit,
            _ => Fail(),
        };
    }

    private int Fail()
    {
        _bit = FailedBit;
        return 0;
    }
}
