using System.Runtime.CompilerServices;

namespace X2Stream.Decode;

// Everything with a length: strings, open types and extension additions.
internal ref partial struct PerReader
{
    /// <summary>Lengths from here on come in fragments of 1 to 4 times as many items (X.691 11.9.3.8).</summary>
    public const int FragmentUnit = 16384;

    /// <summary>An OCTET STRING whose length is known (X.691 17.7, 17.8).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> ReadOctets(int count)
    {
        BitSpan bits = ReadAlignedBitString(8 * count);
        return bits.Bytes;
    }

    /// <summary>An OCTET STRING with a length determinant of its own (X.691 17.8).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> ReadOctets() => ReadOpenType().Bytes;

    /// <summary>An OCTET STRING whose upper bound is 64K or more (X.691 11.9.3.5).</summary>
    public ReadOnlySpan<byte> ReadOctets(int min, int max)
    {
        ReadOnlySpan<byte> octets = ReadOctets();
        return octets.Length >= min && octets.Length <= max ? octets : octets[..Fail(PerError.BadLength)];
    }

    /// <summary>A BIT STRING of a fixed size of at most 16 bits, which is not aligned (X.691 16.9).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public BitSpan ReadBitString(int count)
    {
        int start = _bit;
        if (start + count > _endBit)
        {
            Fail(PerError.Truncated);
            return default;
        }

        _bit = start + count;
        return new BitSpan(_data[(start >> 3)..((start + count + 7) >> 3)], start & 7, count);
    }

    /// <summary>A BIT STRING whose length is known (X.691 16.10, 16.11). An empty one has no padding.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public BitSpan ReadAlignedBitString(int count)
    {
        if (count == 0)
        {
            return default;
        }

        Align();
        return ReadBitString(count);
    }

    /// <summary>A BIT STRING with a length determinant of its own (X.691 16.6, 16.11).</summary>
    public BitSpan ReadUnboundedBitString(int min = 0, int max = int.MaxValue)
    {
        PerReader value = ReadLongValue(itemBits: 1, out int count);
        if (count < min || count > max)
        {
            count = Fail(PerError.BadLength);
        }

        return value.ReadBitString(count);
    }

    /// <summary>A VisibleString with no constraint: one octet for each character (X.691 30.5).</summary>
    public ReadOnlySpan<byte> ReadVisibleString()
    {
        ReadOnlySpan<byte> text = ReadOctets();
        return text.ContainsAnyExceptInRange((byte)' ', (byte)'~') ? text[..Fail(PerError.BadCharacter)] : text;
    }

    /// <summary>The contents octets of an OBJECT IDENTIFIER (X.691 24, X.690 8.19).</summary>
    public ReadOnlySpan<byte> ReadObjectIdentifier()
    {
        ReadOnlySpan<byte> octets = ReadOctets();
        return ObjectIdentifier.IsValid(octets) ? octets : octets[..Fail(PerError.BadObjectIdentifier)];
    }

    /// <summary>Steps over an open type and gives a reader of its contents (X.691 11.2).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public PerReader ReadOpenType()
    {
        if (TryPeekOpenType(0, out _, out PerReader value))
        {
            SkipPast(value);
            return value;
        }

        return ReadLongValue(itemBits: 8, out _);
    }

    /// <summary>
    /// Finds, with one load, a header of up to three octets and the open type after it, as in an IE or a PDU.
    /// False for fragments and errors, which the caller then reads field by field.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly bool TryPeekOpenType(int headerBits, out int header, out PerReader value)
    {
        int bit = (_bit + 7) & ~7;
        ulong word = bit < _endBit ? WordAt(bit) : ulong.MaxValue;
        int length = (ushort)(word >> (48 - headerBits));
        int start = bit + headerBits + 8;
        int end = start + 8 * (length >> 8);
        if (length >= 0x8000)
        {
            start += 8;
            end = length < 0xC000 ? start + 8 * (length & 0x3FFF) : int.MaxValue;
        }

        header = (int)(word >> 32 >> (32 - headerBits));
        value = new PerReader(_context, _data, start, end);
        if (end <= _endBit)
        {
            return true;
        }

        value = default;
        return false;
    }

    /// <summary>Moves to the end of a value that <see cref="TryPeekOpenType"/> found.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SkipPast(scoped PerReader value) => _bit = Math.Min(value._endBit, _endBit);

    /// <summary>The bitmap that tells which extension additions of a SEQUENCE follow (X.691 19.8, 11.9.3.4).</summary>
    public BitSpan ReadAdditionBitmap() =>
        ReadBit() ? ReadUnboundedBitString(min: 1) : ReadBitString(1 + (int)ReadBits(6));

    /// <summary>Steps over the extension additions of a SEQUENCE, none of which is known (X.691 19.9).</summary>
    public void SkipAdditions()
    {
        BitSpan present = ReadAdditionBitmap();
        for (int i = 0; i < present.Length && !Failed; i++)
        {
            if (present[i])
            {
                ReadOpenType();
            }
        }
    }

    /// <summary>
    /// Steps over <paramref name="count"/> values of an extensible ENUMERATED, if all are in its root and so take
    /// <paramref name="width"/> bits each, the extension bit included. Otherwise it reads nothing.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryReadPacked(int count, int width, int rootCount, out BitSpan packed)
    {
        int perWord = MaxWordBits / width;
        int step = perWord * width;
        ulong ones = ((1UL << step) - 1) / ((1UL << width) - 1) << (64 - step);

        // Adding this to an index beyond the root carries into its extension bit.
        ulong excess = ones * (ulong)((1 << (width - 1)) - rootCount);
        int end = _bit + count * width;
        ulong seen = end > _endBit ? ulong.MaxValue : 0;
        for (int bit = _bit; bit < end && end <= _endBit; bit += step)
        {
            ulong word = WordAt(bit) & ~(ulong.MaxValue >> Math.Min(step, end - bit));
            seen |= word | (word + excess);
        }

        bool isPacked = (seen & ones << (width - 1)) == 0;
        packed = isPacked ? ReadBitString(count * width) : default;
        return isPacked;
    }

    /// <summary>A value with a length determinant of any form (X.691 11.9.3.6 to 11.9.3.8).</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private PerReader ReadLongValue(int itemBits, out int count)
    {
        PerReader again = this;
        int fragments = 0;
        count = 0;
        for (bool more = true; more; fragments++)
        {
            int items = ReadLength(out more);
            if (_bit + items * itemBits > _endBit)
            {
                count = Fail(PerError.Truncated);
                return new PerReader(_context, _data, _bit, _bit);
            }

            _bit += items * itemBits;
            count += items;
        }

        int bits = count * itemBits;
        return fragments == 1
            ? new PerReader(_context, _data, _bit - bits, (_bit + 7) & ~7)
            : again.Join(itemBits, (bits + 7) >> 3, ref count);
    }

    private PerReader Join(int itemBits, int bytes, scoped ref int count)
    {
        Span<byte> joined = Failed ? default : Context.Reserve(bytes, _data, _bit);
        if (joined.IsEmpty)
        {
            count = Fail(PerError.TooLarge);
            return new PerReader(_context, _data, _bit, _bit);
        }

        Span<byte> rest = joined;
        for (bool more = true; more;)
        {
            ReadOnlySpan<byte> fragment = ReadBitString(ReadLength(out more) * itemBits).Bytes;
            fragment.CopyTo(rest);
            rest = rest[fragment.Length..];
        }

        return new PerReader(_context, joined, 0, 8 * bytes);
    }

    private int ReadLength(out bool more)
    {
        int first = (int)ReadAlignedBits(8);
        more = first is > 0xC0 and <= 0xC4;
        return first switch
        {
            < 0x80 => first,
            < 0xC0 => _bit < _endBit ? (first & 0x3F) << 8 | (int)ReadBits(8) : Fail(PerError.Truncated),
            _ => more ? (first & 7) * FragmentUnit : Fail(PerError.BadLength),
        };
    }
}
