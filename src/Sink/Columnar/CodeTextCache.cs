using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Storage;

namespace X2Stream.Sink.Columnar;

/// <summary>
/// The UTF-8 texts of codes, each formatted once, in a flat hash table. At <see cref="MaxCodes"/> it starts afresh.
/// The null slot has the empty text, which spares the callers a branch that is hard to predict.
/// </summary>
internal sealed class CodeTextCache
{
    public const int MaxCodes = 1 << 18;

    private readonly CodeFormatter _formatter;
    private Entry[] _entries = new Entry[64];
    private byte[] _texts = [];
    private int _textsLength;
    private int _count;

    public CodeTextCache(CodeFormatter formatter)
    {
        _formatter = formatter;
        Forget();
    }

    /// <summary>The text, valid until the next call.</summary>
    public ReadOnlySpan<byte> this[long code]
    {
        get
        {
            Entry entry = Find(code);
            return _texts.AsSpan(entry.Start, entry.Length);
        }
    }

    /// <summary>Copies the text into <see cref="CodeText.MaxLength"/> bytes, spoiling the rest of them.</summary>
    /// <returns>The text's length.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int CopyTo(long code, Span<byte> destination)
    {
        // Whole vectors cost less than a call to copy the exact length, and most texts fit into one.
        Entry entry = Find(code);
        int copied = 0;
        do
        {
            Vector128.Create<byte>(_texts.AsSpan(entry.Start + copied, 16)).CopyTo(destination.Slice(copied, 16));
            copied += 16;
        }
        while (copied < entry.Length);

        return entry.Length;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Home(long code) => (int)(((ulong)(code ^ (code >> 29)) * 0x9E3779B97F4A7C15) >> 40);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Entry Find(long code)
    {
        Entry[] entries = _entries;
        for (int place = Home(code); ; place++)
        {
            Entry entry = entries[place & (entries.Length - 1)];
            if (entry.IsFree)
            {
                return Add(code);
            }

            if (entry.Code == code)
            {
                return entry;
            }
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private Entry Add(long code)
    {
        if (_count == MaxCodes)
        {
            Forget();
        }
        else if (_count * 2 >= _entries.Length)
        {
            Grow();
        }

        Growth.Ensure(ref _texts, _textsLength + CodeText.MaxLength);
        int length = code == RowBatch.Null ? 0 : _formatter(code, _texts.AsSpan(_textsLength, CodeText.MaxLength));
        var entry = new Entry(code, _textsLength, length);
        _textsLength += length;
        _count++;
        Place(entry);
        return entry;
    }

    private void Grow()
    {
        Entry[] old = _entries;
        _entries = new Entry[old.Length * 2];
        foreach (Entry entry in old)
        {
            if (!entry.IsFree)
            {
                Place(entry);
            }
        }
    }

    private void Place(Entry entry)
    {
        int place = Home(entry.Code), mask = _entries.Length - 1;
        while (!_entries[place & mask].IsFree)
        {
            place++;
        }

        _entries[place & mask] = entry;
    }

    private void Forget()
    {
        Array.Clear(_entries);
        _count = 0;
        _textsLength = 1; // No text starts at 0, which marks a free entry.
    }

    private readonly record struct Entry(long Code, int Start, int Length)
    {
        public bool IsFree => Start == 0;
    }
}
