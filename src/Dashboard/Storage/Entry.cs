using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace X2Stream.Dashboard.Storage;

/// <summary>
/// The fixed start of an entry. The numbers after it are zigzag varints: its counts, then index and value pairs.
/// </summary>
internal readonly record struct EntryHead(long A, long B, int Tag, int NumberBytes)
{
    public const int Bytes = 24;
}

/// <summary>Packs one entry into room that <see cref="EntryLog.Begin"/> has made.</summary>
internal ref struct EntryWriter(Span<byte> room)
{
    public const int MaxNumberBytes = 10;

    private readonly Span<byte> _room = room;
    private int _length = EntryHead.Bytes;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Put(long number)
    {
        ulong rest = (ulong)((number << 1) ^ (number >> 63));
        int length = _length;
        for (; rest >= 0x80; rest >>= 7)
        {
            _room[length++] = (byte)(rest | 0x80);
        }

        _room[length] = (byte)rest;
        _length = length + 1;
    }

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
        ulong bits = 0;
        for (int shift = 0; ; shift += 7)
        {
            byte next = _chunk[_at++];
            bits |= (ulong)(next & 0x7F) << shift;
            if (next < 0x80)
            {
                return (long)(bits >> 1) ^ -(long)(bits & 1);
            }
        }
    }
}
