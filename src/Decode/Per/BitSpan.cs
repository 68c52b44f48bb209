namespace X2Stream.Decode;

/// <summary>Bits where they lie in a message. The first is the most significant one of its byte.</summary>
internal readonly ref struct BitSpan(ReadOnlySpan<byte> bytes, int offset, int length)
{
    /// <summary>Just the bytes that hold the bits. The first and last may also hold bits of other values.</summary>
    public ReadOnlySpan<byte> Bytes { get; } = bytes;

    /// <summary>How many bits of the first byte come before the first bit: 0 to 7.</summary>
    public int Offset { get; } = offset;

    /// <summary>The number of bits.</summary>
    public int Length { get; } = length;

    public bool this[int index] => (Bytes[(Offset + index) >> 3] << ((Offset + index) & 7) & 0x80) != 0;

    /// <summary>The first 64 bits or fewer as a number, whose lowest bit is the last of them.</summary>
    public ulong ToUInt64() => Read(0, Math.Min(Length, 64));

    /// <summary>A copy that begins with the first bit and is padded with zeros.</summary>
    public byte[] ToArray()
    {
        byte[] copy = new byte[(Length + 7) / 8];
        for (int bit = 0; bit < Length; bit += 8)
        {
            int count = Math.Min(8, Length - bit);
            copy[bit >> 3] = (byte)(Read(bit, count) << (8 - count));
        }

        return copy;
    }

    /// <summary>Up to 64 bits from bit <paramref name="index"/> as a number.</summary>
    public ulong Read(int index, int count)
    {
        ulong value = 0;
        for (int bit = Offset + index, end = bit + count; bit < end;)
        {
            int taken = Math.Min(8 - (bit & 7), end - bit);
            value = value << taken | (uint)((byte)(Bytes[bit >> 3] << (bit & 7)) >> (8 - taken));
            bit += taken;
        }

        return value;
    }
}
