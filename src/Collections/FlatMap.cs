using System.Numerics;
using System.Runtime.CompilerServices;
using PolyType;

namespace X2Stream.Collections;

/// <summary>What to fetch of a key: first its slot, and some time later the entry that the slot leads to.</summary>
internal enum Lookahead { Slot, Entry }

/// <summary>
/// A hash table of structs with linear probing. A key is one to four 64-bit words without padding. References to values
/// stay valid until their removal, and the order of enumeration does not depend on the hash.
/// </summary>
[TypeShape(Marshaler = typeof(FlatMap<,>.Marshaler))]
internal sealed class FlatMap<TKey, TValue> : ITable
    where TKey : unmanaged
    where TValue : unmanaged
{
    private readonly Pool<Entry> _entries;
    private readonly long _seed = Hashing.Seed;

    // A slot has the key's hash above its entry's number plus one; 0 is empty.
    private long[] _slots;

    // A bit for each entry that is free. A flag in the entry would mostly cost it a whole word.
    private ulong[] _removed = [];

    public FlatMap()
        : this(new Pool<Entry>())
    {
    }

    /// <summary>Takes over stored entries, which keep their numbers.</summary>
    public FlatMap(Pool<Entry> entries)
    {
        if (Unsafe.SizeOf<TKey>() is not (8 or 16 or 24 or 32))
        {
            throw new NotSupportedException("A key is made of one to four whole words.");
        }

        _entries = entries;
        foreach (int number in entries.FreeNumbers)
        {
            MarkRemoved(number);
        }

        _slots = new long[BitOperations.RoundUpToPowerOf2((uint)(Count + (Count / 3)) + 16)];
        for (Enumerator stored = GetEnumerator(); stored.MoveNext();)
        {
            Place(((long)HashOf(stored.Current.Key) << 32) | (uint)(stored.Number + 1));
        }
    }

    public int Count => _entries.Count;

    public int Capacity => _entries.Capacity;

    public long Bytes => _entries.Bytes + ((long)_slots.Length * sizeof(long));

    /// <summary>The entry with a number that <see cref="Find"/> or <see cref="Add"/> gave.</summary>
    public ref Entry this[int number] => ref _entries[number];

    /// <summary>The number of the key's entry, or -1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(in TKey key) => (int)_slots[SlotOf(key, HashOf(key))] - 1;

    /// <summary>Asks for memory ahead of a search for the key.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Expect(in TKey key, Lookahead step)
    {
        ref readonly long slot = ref _slots[HashOf(key) & (_slots.Length - 1)];
        if (step == Lookahead.Slot)
        {
            Prefetch.Line(in slot);
        }
        else if ((int)slot is > 0 and var number)
        {
            Prefetch.Whole(in _entries[number - 1]);
        }
    }

    /// <summary>Adds a key that is not there, with a value that is all zero.</summary>
    public int Add(in TKey key)
    {
        // A table that outgrows the cache anyway is kept fuller.
        if (Count >= _slots.Length / 4 * (_slots.Length < 1 << 17 ? 2 : 3))
        {
            Grow();
        }

        int number = _entries.Add();
        _entries[number].Key = key;
        if (number >> 6 < _removed.Length)
        {
            _removed[number >> 6] &= ~(1UL << number);
        }

        Place(((long)HashOf(key) << 32) | (uint)(number + 1));
        return number;
    }

    /// <summary>The number of the key's entry, which is added if need be.</summary>
    public int Enter(in TKey key) => Find(key) is >= 0 and var number ? number : Add(key);

    public ref TValue GetOrAdd(scoped in TKey key) => ref _entries[Enter(key)].Value;

    /// <summary>Removes a key if it is there, which is allowed during an enumeration.</summary>
    public void Remove(in TKey key)
    {
        long[] slots = _slots;
        int mask = slots.Length - 1, hole = SlotOf(key, HashOf(key)), number = (int)slots[hole] - 1;
        if (number < 0)
        {
            return;
        }

        MarkRemoved(number);
        _entries.Free(number);
        for (int next = (hole + 1) & mask; slots[next] != 0; next = (next + 1) & mask)
        {
            int home = (int)(slots[next] >> 32);
            if (((next - home) & mask) >= ((next - hole) & mask))
            {
                slots[hole] = slots[next];
                hole = next;
            }
        }

        slots[hole] = 0;
    }

    public void Clear()
    {
        // After a burst the slots are many, and clearing them all in each quiet window would be the main cost.
        if (Count < _slots.Length / 256)
        {
            foreach (ref Entry entry in this)
            {
                Remove(entry.Key);
            }
        }
        else if (Count > 0)
        {
            Array.Clear(_slots);
            _entries.Clear();
        }
    }

    public Enumerator GetEnumerator() => new(this);

    /// <summary>A word of the key, or 0 beyond its end. The compiler would not unroll a loop over them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long Word(in TKey key, int index)
    {
        return index * sizeof(long) < Unsafe.SizeOf<TKey>()
            ? Unsafe.Add(ref Unsafe.As<TKey, long>(ref Unsafe.AsRef(in key)), index)
            : 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool Same(in TKey a, in TKey b) => ((Word(a, 0) ^ Word(b, 0)) | (Word(a, 1) ^ Word(b, 1))
        | (Word(a, 2) ^ Word(b, 2)) | (Word(a, 3) ^ Word(b, 3))) == 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int HashOf(in TKey key)
    {
        long hash = Hashing.Mix(_seed, Word(key, 0));
        hash = Unsafe.SizeOf<TKey>() > 8 ? Hashing.Mix(hash, Word(key, 1)) : hash;
        hash = Unsafe.SizeOf<TKey>() > 16 ? Hashing.Mix(hash, Word(key, 2)) : hash;
        hash = Unsafe.SizeOf<TKey>() > 24 ? Hashing.Mix(hash, Word(key, 3)) : hash;
        return (int)(hash ^ (hash >> 32));
    }

    /// <summary>The key's slot, or the empty one where it would be.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int SlotOf(in TKey key, int hash)
    {
        long[] slots = _slots;
        for (int mask = slots.Length - 1, at = hash & mask; ; at = (at + 1) & mask)
        {
            long slot = slots[at];
            if (slot == 0 || ((int)(slot >> 32) == hash && Same(_entries[(int)slot - 1].Key, key)))
            {
                return at;
            }
        }
    }

    private void MarkRemoved(int number)
    {
        if (number >> 6 >= _removed.Length)
        {
            Array.Resize(ref _removed, (_entries.Capacity >> 6) + 1);
        }

        _removed[number >> 6] |= 1UL << number;
    }

    private void Place(long slot)
    {
        int mask = _slots.Length - 1, at = (int)(slot >> 32) & mask;
        while (_slots[at] != 0)
        {
            at = (at + 1) & mask;
        }

        _slots[at] = slot;
    }

    private void Grow()
    {
        long[] old = _slots;
        _slots = new long[2 * old.Length];
        foreach (long slot in old)
        {
            if (slot != 0)
            {
                Place(slot);
            }
        }
    }

    public struct Entry
    {
        public TKey Key;
        public TValue Value;
    }

    /// <summary>Only the entries are stored, since the slots depend on a seed of this process.</summary>
    public sealed class Marshaler : IMarshaler<FlatMap<TKey, TValue>, Pool<Entry>>
    {
        public Pool<Entry>? Marshal(FlatMap<TKey, TValue>? value) => value?._entries;

        public FlatMap<TKey, TValue>? Unmarshal(Pool<Entry>? value) => value is null ? null : new(value);
    }

    public struct Enumerator(FlatMap<TKey, TValue> map)
    {
        public int Number { get; private set; } = -1;

        public readonly ref Entry Current => ref map[Number];

        public bool MoveNext()
        {
            while (++Number < map._entries.Length)
            {
                if (Number >> 6 >= map._removed.Length || (map._removed[Number >> 6] & (1UL << Number)) == 0)
                {
                    return true;
                }
            }

            return false;
        }
    }
}
