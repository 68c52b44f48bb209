using System.Buffers;
using System.Buffers.Binary;
using System.Collections;
using System.Globalization;
using Nerdbank.MessagePack;

namespace X2Stream.Collections;

/// <summary>Writes the values of one type as MessagePack, and reads them.</summary>
internal abstract class Converter
{
    /// <summary>Whether nil stands for null. Elsewhere it is a sign of damage.</summary>
    public bool IsNullable { get; set; }

    public void Write(ref MessagePackWriter writer, object? value)
    {
        if (value is null)
        {
            writer.WriteNil();
        }
        else
        {
            WriteValue(ref writer, value);
        }
    }

    public object? Read(ref MessagePackReader reader) =>
        IsNullable && reader.TryReadNil() ? null : ReadValue(ref reader);

    protected abstract void WriteValue(ref MessagePackWriter writer, object value);

    protected abstract object? ReadValue(ref MessagePackReader reader);
}

/// <summary>A number, an enumeration, a flag, a text or some bytes.</summary>
internal sealed class ScalarConverter(Type type) : Converter
{
    private readonly TypeCode _code = Type.GetTypeCode(type);

    /// <summary>Null for a type that is made of others.</summary>
    public static Converter? For(Type type) =>
        type.IsPrimitive || type.IsEnum || type == typeof(string) || type == typeof(byte[]) ? new ScalarConverter(type)
        : type == typeof(UInt128) ? new MappedConverter(
            new ScalarConverter(typeof(byte[])), BytesOf,
            bytes => BinaryPrimitives.ReadUInt128BigEndian((byte[])bytes!))
        : null;

    protected override void WriteValue(ref MessagePackWriter writer, object value)
    {
        switch (_code)
        {
            case TypeCode.Boolean: writer.Write((bool)value); break;
            case TypeCode.String: writer.Write((string)value); break;
            case TypeCode.Object: writer.Write((byte[])value); break;
            case TypeCode.Single or TypeCode.Double: writer.Write(((IConvertible)value).ToDouble(null)); break;
            case TypeCode.UInt64: writer.Write(((IConvertible)value).ToUInt64(null)); break;
            default: writer.Write(((IConvertible)value).ToInt64(null)); break;
        }
    }

    protected override object? ReadValue(ref MessagePackReader reader)
    {
        object? value = _code switch
        {
            TypeCode.Boolean => reader.ReadBoolean(),
            TypeCode.String => reader.ReadString(),
            TypeCode.Object => reader.ReadBytes() is { } bytes ? bytes.ToArray() : null,
            TypeCode.Single or TypeCode.Double => reader.ReadDouble(),
            TypeCode.UInt64 => reader.ReadUInt64(),
            _ => reader.ReadInt64(),
        };
        return type.IsEnum ? Enum.ToObject(type, value!)
            : type.IsPrimitive ? Convert.ChangeType(value, _code, CultureInfo.InvariantCulture)
            : value;
    }

    private static byte[] BytesOf(object number)
    {
        byte[] bytes = new byte[16];
        BinaryPrimitives.WriteUInt128BigEndian(bytes, (UInt128)number);
        return bytes;
    }
}

/// <summary>A value that is stored as one of another type.</summary>
internal sealed class MappedConverter(Converter stored, Func<object, object?> to, Func<object?, object?> from)
    : Converter
{
    protected override void WriteValue(ref MessagePackWriter writer, object value) =>
        stored.Write(ref writer, to(value));

    protected override object? ReadValue(ref MessagePackReader reader) => from(stored.Read(ref reader));
}

/// <summary>A collection, as an array.</summary>
internal sealed class ListConverter(Converter item, Func<object, IEnumerable> itemsOf, Func<object?[], object> make)
    : Converter
{
    protected override void WriteValue(ref MessagePackWriter writer, object value)
    {
        List<object?> items = [.. itemsOf(value).Cast<object?>()];
        writer.WriteArrayHeader(items.Count);
        foreach (object? each in items)
        {
            item.Write(ref writer, each);
        }
    }

    protected override object ReadValue(ref MessagePackReader reader)
    {
        object?[] items = new object?[reader.ReadArrayHeader()];
        for (int i = 0; i < items.Length; i++)
        {
            items[i] = item.Read(ref reader);
        }

        return make(items);
    }
}

/// <summary>A dictionary, as a map.</summary>
internal sealed class DictionaryConverter(Converter keys, Converter values, Func<object> make) : Converter
{
    protected override void WriteValue(ref MessagePackWriter writer, object value)
    {
        var entries = (IDictionary)value;
        writer.WriteMapHeader(entries.Count);
        foreach (DictionaryEntry entry in entries)
        {
            keys.Write(ref writer, entry.Key);
            values.Write(ref writer, entry.Value);
        }
    }

    protected override object ReadValue(ref MessagePackReader reader)
    {
        var entries = (IDictionary)make();
        for (int left = reader.ReadMapHeader(); left > 0; left--)
        {
            entries[keys.Read(ref reader)!] = values.Read(ref reader);
        }

        return entries;
    }
}
