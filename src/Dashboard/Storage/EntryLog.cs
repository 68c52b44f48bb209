using System.Runtime.CompilerServices;

namespace X2Stream.Dashboard.Storage;

/// <summary>The entries of one ledger in one step. Bytes once written never change, so readers need no lock.</summary>
internal sealed class EntryLog
{
    // Large chunks are pinned, so that the collector never copies them.
    private const int FirstChunkBytes = 1 << 10, LargestChunkBytes = 1 << 17;

    private readonly List<ReadOnlyMemory<byte>> _full = [];
    private byte[] _chunk = [];
    private int _length;

    public long Bytes { get; private set; }

    public long Count { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public EntryWriter Begin(int mostNumbers)
    {
        int room = EntryHead.Bytes + (mostNumbers * EntryWriter.MaxNumberBytes);
        if (_chunk.Length - _length < room)
        {
            StartChunk(room);
        }

        return new EntryWriter(_chunk.AsSpan(_length));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void End(Key key, in EntryWriter entry)
    {
        _length += entry.Close(key);
        Count++;
    }

    /// <summary>Takes over another log's entries without copying them.</summary>
    public void Absorb(EntryLog other)
    {
        _full.AddRange(other.Freeze());
        Bytes += other.Bytes;
        Count += other.Count;
    }

    public ReadOnlyMemory<byte>[] Freeze() => [.. _full, _chunk.AsMemory(0, _length)];

    private void StartChunk(int room)
    {
        if (_length > 0)
        {
            _full.Add(_chunk.AsMemory(0, _length));
        }

        int size = Math.Max(room, Math.Clamp(_chunk.Length * 4, FirstChunkBytes, LargestChunkBytes));
        _chunk = GC.AllocateUninitializedArray<byte>(size, pinned: size >= LargestChunkBytes);
        _length = 0;
        Bytes += size;
    }
}
