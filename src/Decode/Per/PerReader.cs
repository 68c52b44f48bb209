using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace X2Stream.Decode;

/// <summary>
/// A position in an aligned-PER encoding (ITU-T X.691). It never throws: the first error stays in the
/// <see cref="PerContext"/>, and what is read after it is meaningless but safe. This part reads bits and numbers.
/// </summary>
internal ref partial struct PerReader
{
    /// <summary>A word holds this many bits from any position in its first byte.</summary>
    public const int MaxWordBits = 57;

    // Invariant: 0 <= _bit <= _endBit <= 8 * _data.Length, and _data has at least 8 bytes unless _endBit is 0.
    private readonly ReadOnlySpan<byte> _data;
    private readonly PerContext? _context;
    private readonly int _endBit;
    private int _bit;

    internal PerReader(PerContext? context, ReadOnlySpan<byte> data, int bit, int endBit)
    {
        _context = context;
        _data = data;
        _bit = bit;
        _endBit = endBit;
    }

    public readonly PerContext Context => _context!;

    /// <summary>True after any error in the message, and for the reader of an absent value.</summary>
    public readonly bool Failed
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _context is null || _context.Failed;
    }

    public readonly int Bit => _bit;

    /// <summary>The position in the message, in bytes; inside fragments, where those begin.</summary>
    public readonly int Offset => Context.BitInMessage(_data, _bit) >> 3;

    public readonly int BytesLeft => (_endBit - _bit) >> 3;

    /// <summary>The octets not yet read: for a fresh open type, its whole encoding.</summary>
    public readonly ReadOnlySpan<byte> Bytes => _data[((_bit + 7) >> 3)..(_endBit >> 3)];

    /// <summary>
    /// Records an error at this position and gives up on the rest. Returns 0 for the caller to return.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Fail(PerError error)
    {
        // The call takes no reference to the reader, which can so stay in registers.
        Record(_context, error, _data, _bit);
        _bit = _endBit;
        return 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Align() => _bit = (_bit + 7) & ~7;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool ReadBit() => ReadBits(1) != 0;

    /// <summary>Reads 1 to <see cref="MaxWordBits"/> bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong ReadBits(int count) => ReadBitsAt(_bit, count);

    /// <summary>Reads 1 to 64 bits that begin at the next octet.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong ReadAlignedBits(int count) => ReadBitsAt((_bit + 7) & ~7, count);

    /// <summary>A whole number with a range of at most 255 (X.691 11.5.7.1).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int ReadNumber(int bits, int max)
    {
        int value = (int)ReadBits(bits);
        return value <= max ? value : Fail(PerError.OutOfRange);
    }

    /// <summary>A whole number with a range of 256 to 64K, in one or two octets (X.691 11.5.7.2, 11.5.7.3).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int ReadAlignedNumber(int bits, int max)
    {
        int value = (int)ReadAlignedBits(bits);
        return value <= max ? value : Fail(PerError.OutOfRange);
    }

    /// <summary>A whole number with a range above 64K: a count of octets, then those (X.691 11.5.7.4).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong ReadWideNumber(int lengthBits, int maxOctets, ulong max)
    {
        ulong value = ReadAlignedBits(8 * (1 + ReadNumber(lengthBits, maxOctets - 1)));
        return value <= max ? value : (ulong)Fail(PerError.OutOfRange);
    }

    /// <summary>An integer with no bounds, or outside its extension root (X.691 11.8, 13.1).</summary>
    public long ReadUnboundedInteger()
    {
        ReadOnlySpan<byte> octets = ReadOctets();
        if (octets.IsEmpty)
        {
            return Fail(PerError.BadLength);
        }

        long value = (sbyte)octets[0];
        foreach (byte octet in octets[1..])
        {
            if (value << 8 >> 8 != value)
            {
                return Fail(PerError.IntegerTooLarge);
            }

            value = value << 8 | octet;
        }

        return value;
    }

    /// <summary>The index of an added enumeration value or alternative: a normally small number (X.691 11.6).</summary>
    public int ReadExtensionIndex()
    {
        if (!ReadBit())
        {
            return (int)ReadBits(6);
        }

        int octets = (int)ReadAlignedBits(8);
        return octets is >= 1 and <= 3 ? (int)ReadAlignedBits(8 * octets) : Fail(PerError.OutOfRange);
    }

    /// <summary>
    /// The index in an extensible ENUMERATED or CHOICE; additions follow the root (X.691 14.3, 23.8).
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int ReadExtensibleIndex(int bits, int rootCount)
    {
        // The extension bit leads, so one comparison finds both rare cases.
        int index = (int)ReadBits(1 + bits);
        return index < rootCount ? index : ReadIndexOutsideRoot(index, bits, rootCount);
    }

    /// <summary>Whether more than padding is left of an encoding that began at <paramref name="startBit"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly bool HasTrailingBytes(int startBit) =>
        _endBit - _bit >= 8 && _endBit - startBit > 8; // A value of no bits is one zero octet (X.691 11.1.3).

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Record(PerContext? context, PerError error, ReadOnlySpan<byte> data, int bit) =>
        context?.Fail(error, data, bit);

    private int ReadIndexOutsideRoot(int index, int bits, int rootCount)
    {
        if (index >> bits == 0)
        {
            return Fail(PerError.OutOfRange);
        }

        _bit -= bits;
        return rootCount + ReadExtensionIndex();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong ReadBitsAt(int bit, int count)
    {
        if (bit + count > _endBit)
        {
            return (ulong)Fail(PerError.Truncated);
        }

        _bit = bit + count;
        return WordAt(bit) >> (64 - count);
    }

    /// <summary>The bits from <paramref name="bit"/>, which must be below the end, at the top of a word.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly ulong WordAt(int bit)
    {
        // Near the end the last whole word is loaded instead, so by the invariant the load stays inside _data.
        int at = Math.Min(bit >> 3, _data.Length - sizeof(ulong));
        ulong word = Unsafe.ReadUnaligned<ulong>(ref Unsafe.Add(ref MemoryMarshal.GetReference(_data), (uint)at));
        return (BitConverter.IsLittleEndian ? BinaryPrimitives.ReverseEndianness(word) : word) << (bit - 8 * at);
    }
}
