using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using X2Stream.Aggregate.Storage;

namespace X2Stream.Sink.Columnar;

/// <summary>Bytes that grow at the end and are reused. Numbers have the machine's order: little-endian.</summary>
internal sealed class ByteBuffer
{
    private byte[] _bytes = [];

    public int Length { get; set; }

    public Span<byte> Span => _bytes.AsSpan(0, Length);

    /// <summary>The bytes, and the room after them.</summary>
    public Span<byte> Whole => _bytes;

    public ReadOnlyMemory<byte> Memory => _bytes.AsMemory(0, Length);

    /// <summary>At least that much room after the end. Add what was used to <see cref="Length"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<byte> Room(int bytes)
    {
        Growth.Ensure(ref _bytes, Length + bytes);
        return _bytes.AsSpan(Length);
    }

    /// <summary>Adds values that the caller then fills in.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Extend<T>(int count)
        where T : unmanaged
    {
        int bytes = count * Unsafe.SizeOf<T>();
        Span<byte> added = Room(bytes)[..bytes];
        Length += bytes;
        return MemoryMarshal.Cast<byte, T>(added);
    }

    public void Add<T>(T value)
        where T : unmanaged => Extend<T>(1)[0] = value;

    public void AddRange<T>(ReadOnlySpan<T> values)
        where T : unmanaged => values.CopyTo(Extend<T>(values.Length));

    public void Clear() => Length = 0;
}
