using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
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
    /// <summary>Writing a text again takes less time than finding it in a table that has outgrown the cache.</summary>
    public const int MaxCodes = 1 << 13;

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
            ref readonly Entry entry = ref Find(code);
            return _texts.AsSpan(entry.Start, entry.Length);
        }
    }

    /// <summary>Adds the texts of codes to a buffer, and notes where each ends.</summary>
    public void Append(ReadOnlySpan<long> codes, ByteBuffer output, Span<int> ends)
    {
        int end = output.Length;
        output.Room(codes.Length * CodeText.MaxLength);
        Span<byte> bytes = output.Whole;
        ends = ends[..codes.Length];
        foreach (long code in codes)
        {
            Prefetch.Line(in _entries[Home(code) & (_entries.Length - 1)]);
        }

        for (int i = 0; i < codes.Length; i++)
        {
            // A whole vector costs less than a call to copy the exact length, and most texts fit into one.
            ref readonly Entry entry = ref _entries[Home(codes[i]) & (_entries.Length - 1)];
            entry = ref entry.Code == codes[i] && !entry.IsFree ? ref entry : ref Find(codes[i]);
            MemoryMarshal.Write(bytes.Slice(end, Vector128<byte>.Count), entry.Head);
            if (entry.Length > Vector128<byte>.Count)
            {
                _texts.AsSpan(entry.Start, entry.Length).CopyTo(bytes[end..]);
            }

            ends[i] = end += entry.Length;
        }

        output.Length = end;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Home(long code) => (int)(((ulong)(code ^ (code >> 29)) * 0x9E3779B97F4A7C15) >> 40);

    private ref readonly Entry Find(long code)
    {
        Entry[] entries = _entries;
        for (int place = Home(code); ; place++)
        {
            ref readonly Entry entry = ref entries[place & (entries.Length - 1)];
            if (entry.IsFree || entry.Code == code)
            {
                return ref entry.IsFree ? ref Add(code) : ref entry;
            }
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private ref readonly Entry Add(long code)
    {
        if (_count == MaxCodes)
        {
            Forget();
        }
        else if (_count * (_entries.Length < 4096 ? 8 : 2) >= _entries.Length)
        {
            Grow();
        }

        Growth.Ensure(ref _texts, _textsLength + CodeText.MaxLength);
        int length = code == RowBatch.Null ? 0 : _formatter(code, _texts.AsSpan(_textsLength, CodeText.MaxLength));
        var entry = new Entry(Vector128.Create<byte>(_texts.AsSpan(_textsLength)), code, _textsLength, length);
        _textsLength += length;
        _count++;
        return ref Place(entry);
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

    private ref readonly Entry Place(Entry entry)
    {
        int place = Home(entry.Code), mask = _entries.Length - 1;
        while (!_entries[place & mask].IsFree)
        {
            place++;
        }

        _entries[place & mask] = entry;
        return ref _entries[place & mask];
    }

    private void Forget()
    {
        Array.Clear(_entries);
        _count = 0;
        _textsLength = 1; // No text starts at 0, which marks a free entry.
    }

    /// <summary>It has the start of its text with it, so that a short one costs no second wait for memory.</summary>
    private readonly record struct Entry(Vector128<byte> Head, long Code, int Start, int Length)
    {
        public bool IsFree => Start == 0;
    }
}
