using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using X2Stream.Ingest.Buffers;
using X2Stream.Ingest.Checkpoints;

namespace X2Stream.Ingest.Tables;

/// <summary>
/// An open-addressed table from keys to numbers other than 0. The keys must already be scattered by a
/// <see cref="SeededHash"/>, so that no input can choose its collisions.
/// </summary>
internal sealed class FlatMap
{
    private Entry[] _entries = new Entry[64];

    public int Count { get; private set; }

    /// <summary>Counts the calls of <see cref="Set"/> and <see cref="Remove"/>.</summary>
    public int Changes { get; private set; }

    /// <summary>The key's value, or 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(ulong key) => _entries[SlotOf(key)].Value;

    public void Expect(ulong key) => Prefetch.Line(ref _entries[(int)key & (_entries.Length - 1)]);

    public void Set(ulong key, int value)
    {
        Changes++;
        ref Entry entry = ref _entries[SlotOf(key)];
        Count += entry.Value == 0 ? 1 : 0;
        entry = new Entry(key, value);

        // Passing the first slot mispredicts a branch, which matters until the table outgrows the cache.
        if (Count > _entries.Length / 8 * (_entries.Length < 1 << 15 ? 2 : 5))
        {
            Entry[] old = _entries;
            _entries = new Entry[old.Length * 2];
            foreach (Entry moved in old)
            {
                if (moved.Value != 0)
                {
                    _entries[SlotOf(moved.Key)] = moved;
                }
            }
        }
    }

    public void Remove(ulong key)
    {
        int mask = _entries.Length - 1, hole = SlotOf(key);
        if (_entries[hole].Value == 0)
        {
            return;
        }

        // Entries that had to pass the hole move back into it, so that no tombstone is left.
        for (int slot = (hole + 1) & mask; _entries[slot].Value != 0; slot = (slot + 1) & mask)
        {
            if (((slot - (int)_entries[slot].Key) & mask) >= ((slot - hole) & mask))
            {
                _entries[hole] = _entries[slot];
                hole = slot;
            }
        }

        _entries[hole] = default;
        Count--;
        Changes++;
    }

    /// <summary>Empties the table, in time proportional to what it held.</summary>
    public void Clear()
    {
        if (_entries.Length > 1024 && Count < _entries.Length / 64)
        {
            _entries = new Entry[1024];
        }
        else if (Count > 0)
        {
            Array.Clear(_entries);
        }

        Count = 0;
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(Count);
        writer.WriteArray<Entry>(_entries);
    }

    public void Restore(BinaryReader reader) => (Count, _entries) = (reader.ReadCount(), reader.ReadArray<Entry>());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int SlotOf(ulong key)
    {
        Entry[] entries = _entries;
        int mask = entries.Length - 1, slot = (int)key & mask;
        while (entries[slot].Key != key && entries[slot].Value != 0)
        {
            slot = (slot + 1) & mask;
        }

        return slot;
    }

    [StructLayout(LayoutKind.Sequential, Pack = 4)]
    private readonly record struct Entry(ulong Key, int Value);
}
