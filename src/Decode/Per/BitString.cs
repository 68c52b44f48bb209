namespace X2Stream.Decode;

/// <summary>A BIT STRING to write: the first <paramref name="Length"/> bits of the bytes, high bit first.</summary>
internal readonly record struct BitString(byte[] Bytes, int Length)
{
    public BitString(byte[] bytes)
        : this(bytes, 8 * bytes.Length)
    {
    }

    /// <summary>The low <paramref name="length"/> bits of a number.</summary>
    public static BitString FromNumber(ulong value, int length)
    {
        byte[] bytes = new byte[sizeof(ulong)];
        System.Buffers.Binary.BinaryPrimitives.WriteUInt64BigEndian(bytes, value << (64 - length));
        return new BitString(bytes, length);
    }

    public static BitString FromFlags(ReadOnlySpan<bool> flags)
    {
        byte[] bytes = new byte[(flags.Length + 7) / 8];
        for (int i = 0; i < flags.Length; i++)
        {
            bytes[i >> 3] |= (byte)(flags[i] ? 0x80 >> (i & 7) : 0);
        }

        return new BitString(bytes, flags.Length);
    }
}

/// <summary>The one value of the ASN.1 type NULL.</summary>
internal readonly record struct AsnNull;
