using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Nerdbank.MessagePack;

namespace X2Stream.Collections;

/// <summary>
/// A list that is stored by columns: its count, and a map from the name of each number in its items to an array of that
/// number's values. Naming a member once and not in every item is several times as fast. A column of zeros is left out,
/// and a reader skips the columns that it does not know.
/// </summary>
[MessagePackConverter(typeof(ColumnarListConverter<>))]
internal sealed class ColumnarList<T> : List<T>
    where T : unmanaged;

internal sealed class ColumnarListConverter<T> : MessagePackConverter<ColumnarList<T>>
    where T : unmanaged
{
    private Dictionary<string, StructField>? _fields;

    public override void Write(ref MessagePackWriter writer, in ColumnarList<T>? value, SerializationContext context)
    {
        ReadOnlySpan<byte> items = MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(value));
        List<StructField> used = [];
        foreach (StructField field in items.IsEmpty ? [] : FieldsOf(context).Values.AsEnumerable())
        {
            if (HasValues(field, items))
            {
                used.Add(field);
            }
        }

        writer.WriteArrayHeader(2);
        writer.Write(value!.Count);
        writer.WriteMapHeader(used.Count);
        foreach (StructField field in used)
        {
            writer.Write(field.Name);
            writer.WriteArrayHeader(value.Count);
            for (int start = 0; start < items.Length; start += Unsafe.SizeOf<T>())
            {
                writer.Write(field.Get(items[start..]));
            }
        }
    }

    public override ColumnarList<T> Read(ref MessagePackReader reader, SerializationContext context)
    {
        var list = new ColumnarList<T>();
        reader.ReadArrayHeader();
        CollectionsMarshal.SetCount(list, reader.ReadInt32());
        Span<byte> items = MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(list));
        items.Clear();
        for (int columns = reader.ReadMapHeader(); columns > 0; columns--)
        {
            if (!FieldsOf(context).TryGetValue(reader.ReadString() ?? "", out StructField field))
            {
                reader.Skip(context);
                continue;
            }

            for (int item = 0, count = reader.ReadArrayHeader(); item < count; item++)
            {
                field.Set(items[(item * Unsafe.SizeOf<T>())..], reader.ReadInt64());
            }
        }

        return list;
    }

    private static bool HasValues(StructField field, ReadOnlySpan<byte> items)
    {
        int start = 0;
        while (start < items.Length && field.Get(items[start..]) == 0)
        {
            start += Unsafe.SizeOf<T>();
        }

        return start < items.Length;
    }

    private Dictionary<string, StructField> FieldsOf(SerializationContext context) =>
        _fields ??= StructField.AllOf<T>(context.TypeShapeProvider!).ToDictionary(field => field.Name);
}
