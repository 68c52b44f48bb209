using System.Globalization;
using System.Reflection;
using System.Text;
using X2Stream.Decode.X2ap;

namespace X2Stream.Decode.Tests;

/// <summary>Draws valid values of any generated type, and notes what JSON must show for each, in order.</summary>
internal sealed class RandomValues(int seed)
{
    private readonly Random _random = new(seed);
    private int _depth;

    public static IEnumerable<MessageType> Messages => Enum.GetValues<MessageType>().Skip(1);

    /// <summary>The numbers, strings and literals of the JSON of what was drawn, without member names.</summary>
    public List<string> Leaves { get; } = [];

    public static Type Generated(string name) => typeof(IeId).Assembly.GetType($"{typeof(IeId).Namespace}.{name}");

    public static Type CodecOf(AsnTypeId type) => Generated($"{type}Codec") ?? Generated($"{type}");

    public static byte[] Encode(AsnTypeId type, object value)
    {
        // Reflection cannot call a method of a ref struct, but it can call a delegate to one.
        MethodInfo write = CodecOf(type).GetMethod("Write");
        Type action = typeof(Action<,>).MakeGenericType(typeof(PerWriter), write.GetParameters()[1].ParameterType);
        var writer = new PerWriter();
        write.CreateDelegate(action).DynamicInvoke(writer, value);
        return writer.Bytes.ToArray();
    }

    public byte[] Pdu(MessageType type)
    {
        MessageInfo info = type.Info();
        Leaves.AddRange([$"{info.ProcedureCode}", info.Criticality.AsnName()]);
        byte[] body = Encode(info.TypeId, Value(info.TypeId));
        return X2apMessage.Encode((PduKind)info.Kind, info.ProcedureCode, info.Criticality, body);
    }

    public object Value(AsnTypeId type)
    {
        ParameterInfo value = CodecOf(type).GetMethod("Write").GetParameters()[1];
        return Draw(value.ParameterType, value.GetCustomAttribute<AllowedAttribute>()?.Constraints ?? []);
    }

    private static (Int128 Min, Int128 Max) Range(string text)
    {
        string[] ends = text.Split(',', ' ')[0].Split("..");
        return (Int128.Parse(ends[0], CultureInfo.InvariantCulture),
            Int128.Parse(ends[^1], CultureInfo.InvariantCulture));
    }

    private object Draw(Type type, string[] allowed)
    {
        type = Nullable.GetUnderlyingType(type) ?? type;
        string first = allowed.FirstOrDefault() ?? "0..40";
        return type switch
        {
            { IsEnum: true } => Enumerated(type),
            _ when type == typeof(bool) => _random.Next(2) == 0 ? Leaf(false, "false") : Leaf(true, "true"),
            _ when type == typeof(AsnNull) => Leaf(new AsnNull(), "null"),
            { IsPrimitive: true } => Convert.ChangeType($"{Number(first)}", type, CultureInfo.InvariantCulture),
            _ when type == typeof(BitString) => Bits(first),
            _ when type == typeof(byte[]) => Octets(first),
            _ when type == typeof(Ie) => AnyIe(first),
            _ when type == typeof(Ie[]) && first.EndsWith("different", StringComparison.Ordinal) =>
                Container(allowed[1]),
            { IsArray: true } => List(type.GetElementType(), first, allowed[1..]),
            _ => Structure(type),
        };
    }

    private T Leaf<T>(T value, params string[] shown)
    {
        Leaves.AddRange(shown);
        return value;
    }

    private object Enumerated(Type type)
    {
        string[] names = (string[])Generated($"{type.Name}Codec").GetField("Names").GetValue(null);
        int index = _random.Next(names.Length);
        return Leaf(Enum.ToObject(type, index), names[index]);
    }

    private Int128 Number(string allowed)
    {
        if (allowed.Split(' ') is [string count, "bits"])
        {
            int bits = int.Parse(count, CultureInfo.InvariantCulture);
            ulong top = (ulong)_random.NextInt64(long.MinValue, long.MaxValue) >> (64 - bits) << (64 - bits);
            return Leaf(top >> (64 - bits), $"{top:X16}"[..((bits + 7) / 8 * 2)]);
        }

        Int128 value = Within(allowed);
        if (allowed.EndsWith("...", StringComparison.Ordinal) && _random.Next(5) == 0)
        {
            value = _random.NextInt64(long.MinValue, long.MaxValue) >> _random.Next(64);
        }

        return Leaf(value, $"{value}");
    }

    private Int128 Within(string allowed)
    {
        (Int128 min, Int128 max) = Range(allowed);
        return _random.Next(6) == 0 ? max : min + (_random.NextInt64() >> _random.Next(64)) % (max - min + 1);
    }

    private int Size(string allowed) => allowed.EndsWith("...", StringComparison.Ordinal) && _random.Next(5) == 0
        ? _random.Next(300)
        : (int)Within(allowed);

    private BitString Bits(string allowed)
    {
        var bits = BitString.FromFlags([.. Enumerable.Range(0, Size(allowed)).Select(_ => _random.Next(2) == 0)]);
        Leaves.Add(Convert.ToHexString(bits.Bytes));
        return allowed.Contains('.') ? Leaf(bits, $"{bits.Length}") : bits;
    }

    private byte[] Octets(string allowed)
    {
        if (allowed == "OBJECT IDENTIFIER")
        {
            return Leaf<byte[]>([0x88, 0x37, 0x03], "2.999.3");
        }

        if (allowed == "VisibleString")
        {
            string text = _random.GetString("aZ09 ~\"\\<&", _random.Next(20));
            return Leaf(Encoding.ASCII.GetBytes(text), text);
        }

        byte[] bytes = new byte[Size(allowed)];
        _random.NextBytes(bytes);
        return Leaf(bytes, Convert.ToHexString(bytes));
    }

    private Array List(Type item, string size, string[] allowed)
    {
        (Int128 min, Int128 max) = Range(size);
        var list =
            Array.CreateInstance(item, (int)(item.IsEnum ? Within(size) : Int128.Min(max, min + _random.Next(3))));
        for (int i = 0; i < list.Length; i++)
        {
            list.SetValue(Draw(item, allowed), i);
        }

        return list;
    }

    private object Structure(Type type)
    {
        object value = Activator.CreateInstance(type);
        FieldInfo[] fields = type.GetFields();
        bool isChoice = Generated(type.Name[..^"Value".Length]).GetField("Kind") is not null;
        _depth++;
        foreach (FieldInfo field in isChoice ? [fields[_random.Next(fields.Length)]] : fields)
        {
            if (isChoice || field.IsDefined(typeof(System.Runtime.CompilerServices.RequiredMemberAttribute)) || Maybe())
            {
                field.SetValue(
                    value, Draw(field.FieldType, field.GetCustomAttribute<AllowedAttribute>()?.Constraints ?? []));
            }
        }

        _depth--;
        return value;
    }

    // Optional parts get rarer with depth, which keeps messages small.
    private bool Maybe() => _random.Next(1 + _depth) == 0;

    private static IeDefinition[] IesOf(string set) =>
        ((IeSet)Generated(set)?.GetField("Set").GetValue(null))?.Ies ?? [];

    private Ie[] Container(string set)
    {
        Ie[] ies = [.. IesOf(set).Where(ie => ie.IsMandatory || Maybe()).Select(ie => Make(set, ie))];
        return ies.Length > 0 ? ies : [VendorIe()];
    }

    private Ie AnyIe(string set) =>
        IesOf(set) is { Length: > 0 } ies ? Make(set, ies[_random.Next(ies.Length)]) : VendorIe();

    private Ie VendorIe() => new(Leaf(60000, "60000", "ignore"), Criticality.Ignore, Octets("1..9"));

    private Ie Make(string set, IeDefinition ie)
    {
        Leaves.AddRange([$"{ie.Id}", ie.Criticality.AsnName()]);
        string name = IeId.NameOf(ie.Id).Replace("-", "", StringComparison.Ordinal);
        MethodInfo make =
            Generated(set).GetMethod(name, BindingFlags.Public | BindingFlags.Static | BindingFlags.IgnoreCase);
        return (Ie)make.Invoke(null, [Value(ie.Type)]);
    }
}
