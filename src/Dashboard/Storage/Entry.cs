using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace X2Stream.Dashboard.Storage;

/// <summary>
/// The fixed start of an entry. Its numbers follow: the counts, then pairs of index and value. Each is zigzag coded, of
/// at most 56 bits, and takes one byte more than its first byte has trailing zeros, so that coding it needs no branch.
/// </summary>
internal readonly record struct EntryHead(long A, long B, int Tag, int NumberBytes)
{
    public const int Bytes = 24;
}

/// <summary>Packs one entry into room that <see cref="EntryLog.Begin"/> has made.</summary>
internal ref struct EntryWriter(Span<byte> room)
{
    public const int MaxNumberBytes = 8;

    private readonly Span<byte> _room = room;
    private int _length = EntryHead.Bytes;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Put(long number)
    {
        ulong zigzag = (ulong)((number << 1) ^ (number >> 63)) & (ulong.MaxValue >> 8);
        int more = (int)((uint)BitOperations.Log2(zigzag) / 7);
        BinaryPrimitives.WriteUInt64LittleEndian(_room[_length..], ((zigzag << 1) | 1) << more);
        _length += more + 1;
    }

    /// <summary>Room for bytes that are no numbers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<byte> Room(int bytes) => _room.Slice((_length += bytes) - bytes, bytes);

    /// <summary>Writes the head, and gives the length of the whole entry.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly int Close(Key key)
    {
        MemoryMarshal.Write(_room, new EntryHead(key.A, key.B, key.Tag, _length - EntryHead.Bytes));
        return _length;
    }
}

/// <summary>Walks the entries of a chunk.</summary>
internal ref struct EntryReader(ReadOnlySpan<byte> chunk)
{
    private readonly ReadOnlySpan<byte> _chunk = chunk;
    private int _at, _end;

    public readonly bool HasNumber => _at < _end;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Next(out Key key)
    {
        if (_end == _chunk.Length)
        {
            key = default;
            return false;
        }

        EntryHead head = MemoryMarshal.Read<EntryHead>(_chunk[_end..]);
        key = new Key(head.A, head.B, head.Tag);
        _at = _end + EntryHead.Bytes;
        _end = _at + head.NumberBytes;
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Number()
    {
        ReadOnlySpan<byte> rest = _chunk[_at..];
        ulong word = rest.Length >= sizeof(ulong) ? BinaryPrimitives.ReadUInt64LittleEndian(rest) : LastWord(rest);
        int bytes = BitOperations.TrailingZeroCount(word) + 1, unused = 64 - (8 * bytes);
        ulong zigzag = word << unused >> (unused + bytes);
        _at += bytes;
        return (long)(zigzag >> 1) ^ -(long)(zigzag & 1);
    }

    public ReadOnlySpan<byte> Bytes(int count) => _chunk.Slice((_at += count) - count, count);

    private static ulong LastWord(ReadOnlySpan<byte> rest)
    {
        Span<byte> padded = stackalloc byte[sizeof(ulong)];
        rest.CopyTo(padded);
        return BinaryPrimitives.ReadUInt64LittleEndian(padded);
    }
}
