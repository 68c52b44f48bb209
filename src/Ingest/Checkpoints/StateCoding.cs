using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using X2Stream.Ingest.Buffers;

namespace X2Stream.Ingest.Checkpoints;

/// <summary>
/// Writes plain values as they lie in memory, so that a large table is saved at the speed of a copy. A change to any
/// such struct therefore needs a new <see cref="Feed.StateVersion"/>. The caller guards the whole with a checksum.
/// </summary>
internal static class StateCoding
{
    private const int MostCount = 1 << 26;

    public static void WriteValue<T>(this BinaryWriter writer, in T value)
        where T : unmanaged => writer.Write(MemoryMarshal.AsBytes(new ReadOnlySpan<T>(in value)));

    public static T ReadValue<T>(this BinaryReader reader)
        where T : unmanaged
    {
        T value = default;
        reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(new Span<T>(ref value)));
        return value;
    }

    public static void WriteArray<T>(this BinaryWriter writer, ReadOnlySpan<T> values)
        where T : unmanaged
    {
        writer.Write(values.Length);
        writer.Write((ushort)Unsafe.SizeOf<T>());
        writer.Write(MemoryMarshal.AsBytes(values));
    }

    public static T[] ReadArray<T>(this BinaryReader reader)
        where T : unmanaged
    {
        int count = reader.ReadCount();
        Require(reader.ReadUInt16() == Unsafe.SizeOf<T>(), "it was written on another kind of machine");
        var values = new T[count];
        reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
        return values;
    }

    public static int ReadCount(this BinaryReader reader)
    {
        int count = reader.ReadInt32();
        Require(count is >= 0 and <= MostCount, "it is corrupt");
        return count;
    }

    /// <summary>Reads bytes that <see cref="WriteArray"/> wrote into a block, which the caller must retain.</summary>
    public static int ReadBytesInto(this BinaryReader reader, BlockWriter copies, out Block block, out int offset)
    {
        byte[] bytes = reader.ReadArray<byte>();
        bytes.CopyTo(copies.Take(bytes.Length, out block, out offset));
        return bytes.Length;
    }

    public static void WriteStack(this BinaryWriter writer, Stack<int> stack) =>
        writer.WriteArray<int>(stack.ToArray());

    public static void ReadStack(this BinaryReader reader, Stack<int> stack)
    {
        foreach (int value in Enumerable.Reverse(reader.ReadArray<int>()))
        {
            stack.Push(value);
        }
    }

    public static void Require(bool holds, string otherwise)
    {
        if (!holds)
        {
            throw new InvalidDataException($"The feed's checkpoint cannot be used: {otherwise}.");
        }
    }
}
