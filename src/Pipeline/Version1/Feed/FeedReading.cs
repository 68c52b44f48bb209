using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace X2Stream.Pipeline.Version1;

/// <summary>Reads the feed's values as version 1 stored them: as they lay in memory.</summary>
internal static class FeedReading
{
    public static T ReadValue<T>(this BinaryReader reader)
        where T : unmanaged => new Reader(reader.BaseStream).Value<T>();

    public static T[] ReadArray<T>(this BinaryReader reader)
        where T : unmanaged
    {
        var values = new T[reader.ReadCount()];
        if (reader.ReadUInt16() != Unsafe.SizeOf<T>())
        {
            throw new InvalidDataException("it was written on another kind of machine. Use such a machine");
        }

        reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
        return values;
    }

    public static int ReadCount(this BinaryReader reader) => reader.ReadInt32() is >= 0 and <= 1 << 26 and int count
        ? count
        : throw new InvalidDataException("it is corrupt. Restore a copy");

    /// <summary>A count, and so many values.</summary>
    public static List<T> ReadList<T>(this BinaryReader reader, Func<T> read) =>
        [.. Enumerable.Range(0, reader.ReadCount()).Select(_ => read())];
}
