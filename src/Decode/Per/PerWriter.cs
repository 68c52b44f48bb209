using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace X2Stream.Decode;

/// <summary>Writes aligned PER (ITU-T X.691). A value that breaks its type is the caller's bug, and throws.</summary>
internal sealed class PerWriter
{
    private const int Size64K = 65536;

    [ThreadStatic]
    private static PerWriter? t_spare;

    private byte[] _bytes = new byte[512];
    private int _bit;

    /// <summary>The complete encoding: whole octets, and at least one (X.691 11.1).</summary>
    public ReadOnlySpan<byte> Bytes => _bit == 0 ? "\0"u8 : _bytes.AsSpan(0, (_bit + 7) >> 3);

    /// <summary>Encodes one value with a generated Write method: <c>Encode(cell, ECGI.Write)</c>.</summary>
    public static byte[] Encode<T>(T value, Action<PerWriter, T> write)
    {
        PerWriter writer = t_spare ?? new PerWriter();
        t_spare = null;
        writer.Clear();
        write(writer, value);
        t_spare = writer;
        return writer.Bytes.ToArray();
    }

    public void Clear() => _bit = 0;

    public void Align() => _bit = (_bit + 7) & ~7;

    public void WriteBit(bool value) => WriteBits(value ? 1UL : 0, 1);

    /// <summary>Writes the low 0 to 57 bits of a number, or up to 64 at the start of an octet.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void WriteBits(ulong value, int count)
    {
        if (count > 0)
        {
            Span<byte> word = Room(sizeof(ulong));
            int used = _bit & 7;
            ulong kept = (ulong)(word[0] & 0xFF00 >> used) << 56;
            BinaryPrimitives.WriteUInt64BigEndian(word, kept | value << (64 - count) >> used);
            _bit += count;
        }
    }

    /// <summary>A constrained whole number from 0 to <paramref name="max"/> (X.691 11.5.7).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void WriteNumber(ulong value, ulong max)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(value, max);
        if (max < 255)
        {
            WriteBits(value, BitLength(max));
            return;
        }

        int octets = OctetLength(max < Size64K ? max : value);
        if (max >= Size64K)
        {
            WriteBits((ulong)octets - 1, BitLength((ulong)OctetLength(max) - 1));
        }

        Align();
        WriteBits(value, 8 * octets);
    }

    /// <summary>An INTEGER with bounds (X.691 13).</summary>
    public void WriteInteger(long value, long min, long max, bool extensible = false)
    {
        if (WriteExtensionBit(value, min, max, extensible))
        {
            WriteUnboundedInteger(value);
        }
        else
        {
            WriteNumber((ulong)(value - min), (ulong)(max - min));
        }
    }

    /// <summary>An INTEGER in two's complement (X.691 11.8).</summary>
    public void WriteUnboundedInteger(long value)
    {
        int octets = BitLength((ulong)(value ^ value >> 63)) / 8 + 1;
        WriteNumber((ulong)octets, byte.MaxValue);
        WriteBits((ulong)value, 8 * octets);
    }

    /// <summary>The index in an ENUMERATED or CHOICE; additions follow the root (X.691 14, 23, 11.6).</summary>
    public void WriteIndex(int index, int rootCount, bool extensible = false)
    {
        if (!WriteExtensionBit(index, 0, rootCount - 1, extensible))
        {
            WriteNumber((ulong)index, (ulong)rootCount - 1);
            return;
        }

        ArgumentOutOfRangeException.ThrowIfNegative(index);
        ulong added = (ulong)(index - rootCount);
        if (added < 64)
        {
            WriteBits(added, 7);
            return;
        }

        WriteBit(true);
        WriteNumber((ulong)OctetLength(added), byte.MaxValue);
        WriteBits(added, 8 * OctetLength(added));
    }

    /// <summary>
    /// A BIT STRING or OCTET STRING of a fixed size, given as a number (X.691 16.9, 16.10, 17.6, 17.7).
    /// </summary>
    public void WriteFixedString(ulong value, int bits)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(value, ulong.MaxValue >> (64 - bits));
        if (bits > 16)
        {
            Align();
        }

        WriteBits(value, bits);
    }

    /// <summary>A BIT STRING (X.691 16).</summary>
    public void WriteBitString(BitString value, int min = 0, int max = int.MaxValue, bool extensible = false) =>
        WriteString(value.Bytes, value.Length, itemBits: 1, min, max, extensible);

    /// <summary>An OCTET STRING (X.691 17), or with no bounds an open type (X.691 11.2).</summary>
    public void WriteOctets(ReadOnlySpan<byte> value, int min = 0, int max = int.MaxValue, bool extensible = false) =>
        WriteString(value, value.Length, itemBits: 8, min, max, extensible);

    private static int BitLength(ulong value) => 64 - BitOperations.LeadingZeroCount(value);

    private static int OctetLength(ulong value) => (BitLength(value | 1) + 7) / 8;

    /// <summary>Returns whether the value is outside the root.</summary>
    private bool WriteExtensionBit(long value, long min, long max, bool extensible)
    {
        bool outside = value < min || value > max;
        if (extensible)
        {
            WriteBit(outside);
        }
        else if (outside)
        {
            throw new ArgumentOutOfRangeException(nameof(value), value, $"The type allows {min} to {max}.");
        }

        return outside;
    }

    private void WriteString(ReadOnlySpan<byte> bytes, int count, int itemBits, int min, int max, bool extensible)
    {
        if (WriteExtensionBit(count, min, max, extensible) || max >= Size64K)
        {
            WriteWithLength(bytes, count, itemBits);
            return;
        }

        WriteNumber((ulong)(count - min), (ulong)(max - min));
        if (count > 0 && (min != max || count * itemBits > 16))
        {
            Align();
        }

        WriteContents(bytes, count * itemBits);
    }

    // X.691 11.9.3.6 to 11.9.3.8.
    private void WriteWithLength(ReadOnlySpan<byte> bytes, int count, int itemBits)
    {
        Align();
        while (count >= PerReader.FragmentUnit)
        {
            int units = Math.Min(4, count / PerReader.FragmentUnit);
            int items = units * PerReader.FragmentUnit;
            WriteBits((ulong)(0xC0 | units), 8);
            WriteContents(bytes, items * itemBits);
            bytes = bytes[(items * itemBits / 8)..];
            count -= items;
        }

        WriteBits((ulong)(count < 128 ? count : 0x8000 | count), count < 128 ? 8 : 16);
        WriteContents(bytes, count * itemBits);
    }

    private void WriteContents(ReadOnlySpan<byte> bytes, int bits)
    {
        int copied = (_bit & 7) == 0 ? bits >> 3 : 0;
        bytes[..copied].CopyTo(Room(copied));
        _bit += 8 * copied;
        for (int bit = 8 * copied; bit < bits; bit += 8)
        {
            int taken = Math.Min(8, bits - bit);
            WriteBits((ulong)bytes[bit >> 3] >> (8 - taken), taken);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<byte> Room(int bytes)
    {
        int at = _bit >> 3;
        if (at + bytes > _bytes.Length)
        {
            Array.Resize(ref _bytes, 2 * (at + bytes));
        }

        return _bytes.AsSpan(at, bytes);
    }
}
