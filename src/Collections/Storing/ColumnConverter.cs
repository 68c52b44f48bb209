using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Nerdbank.MessagePack;

namespace X2Stream.Collections;

/// <summary>A collection of structs that has a <see cref="ColumnConverter"/> store them.</summary>
internal interface IStoredByColumns
{
    void Write(ref MessagePackWriter writer, ColumnConverter columns);

    /// <summary>Fills a new one.</summary>
    void Read(ref MessagePackReader reader, ColumnConverter columns);
}

/// <summary>
/// Stores structs by columns: their count, and a map from the name of each number in them to an array of that number's
/// values. Naming a member once and not in every item is several times as fast. A column of zeros is left out, and a
/// reader skips the columns that it does not know.
/// </summary>
internal sealed class ColumnConverter(List<StructField> fields, Func<object> make) : Converter
{
    private readonly Dictionary<string, StructField> _byName = fields.ToDictionary(field => field.Name);

    public void WriteItems<T>(ref MessagePackWriter writer, List<T> items)
        where T : unmanaged =>
        WriteColumns(ref writer, MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(items)), Unsafe.SizeOf<T>());

    /// <summary>Replaces the list's items.</summary>
    public void ReadItems<T>(ref MessagePackReader reader, List<T> items)
        where T : unmanaged
    {
        reader.ReadArrayHeader();
        CollectionsMarshal.SetCount(items, reader.ReadInt32());
        ReadColumns(ref reader, MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(items)), Unsafe.SizeOf<T>());
    }

    protected override void WriteValue(ref MessagePackWriter writer, object value) =>
        ((IStoredByColumns)value).Write(ref writer, this);

    protected override object ReadValue(ref MessagePackReader reader)
    {
        var collection = (IStoredByColumns)make();
        collection.Read(ref reader, this);
        return collection;
    }

    private static bool HasValues(StructField field, ReadOnlySpan<byte> items, int size)
    {
        int start = 0;
        while (start < items.Length && field.Get(items[start..]) == 0)
        {
            start += size;
        }

        return start < items.Length;
    }

    private void WriteColumns(ref MessagePackWriter writer, ReadOnlySpan<byte> items, int size)
    {
        List<StructField> used = [];
        foreach (StructField field in fields)
        {
            if (HasValues(field, items, size))
            {
                used.Add(field);
            }
        }

        writer.WriteArrayHeader(2);
        writer.Write(items.Length / size);
        writer.WriteMapHeader(used.Count);
        foreach (StructField field in used)
        {
            writer.Write(field.Name);
            writer.WriteArrayHeader(items.Length / size);
            for (int start = 0; start < items.Length; start += size)
            {
                writer.Write(field.Get(items[start..]));
            }
        }
    }

    private void ReadColumns(ref MessagePackReader reader, Span<byte> items, int size)
    {
        items.Clear();
        for (int columns = reader.ReadMapHeader(); columns > 0; columns--)
        {
            if (!_byName.TryGetValue(reader.ReadString() ?? "", out StructField field))
            {
                reader.Skip(new SerializationContext());
                continue;
            }

            for (int item = 0, count = reader.ReadArrayHeader(); item < count; item++)
            {
                field.Set(items[(item * size)..], reader.ReadInt64());
            }
        }
    }
}
