using X2Stream.AsnGen.Model;

namespace X2Stream.AsnGen.Emit;

/// <summary>
/// The C# that reads or writes one value where it is used. The form of each number is chosen here, at compile time.
/// A type whose name one of <paramref name="members"/> hides is given with its namespace.
/// </summary>
internal sealed class Expressions(string space, IEnumerable<string> members)
{
    private const int Size64K = 65536;
    private readonly HashSet<string> _members = [.. members];

    public static AsnType Body(AsnType type) => type is NamedType named ? Body(named.Body) : type;

    /// <summary>The last named type of a chain of aliases.</summary>
    public static AsnType Target(AsnType type) => type is NamedType { Body: NamedType next } ? Target(next) : type;

    public static int BitLength(Int128 value) => 128 - (int)Int128.LeadingZeroCount(value);

    /// <summary>The bits of a fixed-size string that is short enough to be given as a number, or else 0.</summary>
    public static int NumberBits(AsnType type) =>
        Body(type) is StringType { Size: { IsFixed: true } size } text && size.Max * text.ItemBits <= 64
            ? (int)size.Max * text.ItemBits
            : 0;

    /// <summary>Whether the type's view is read in place by its Fill method.</summary>
    public static bool IsFilled(AsnType type) => Body(type) is SequenceType or ChoiceType or ListType or IeType;

    /// <summary>The type that reading gives.</summary>
    public static string View(AsnType type) => Body(type) switch
    {
        EnumType or SequenceType or ChoiceType or ListType => ((NamedType)Target(type)).Name,
        IntegerType { Range: { } range } when range.Max > long.MaxValue => "ulong",
        IntegerType { Range: { Extensible: false } range } when range.Max - Int128.Min(range.Min, 0) <= int.MaxValue
            => "int",
        IntegerType => "long",
        StringType when NumberBits(type) > 0 => NumberBits(type) > 32 ? "ulong" : "uint",
        StringType { ItemBits: 1 } => "BitSpan",
        BooleanType => "bool",
        NullType => "AsnNull",
        OpenType => "PerReader",
        IeType => "IeField",
        IeListType => "IeList",
        _ => "ReadOnlySpan<byte>",
    };

    /// <summary>The type that writing takes.</summary>
    public static string Value(AsnType type) => Body(type) switch
    {
        SequenceType or ChoiceType => View(type) + "Value",
        ListType list => Value(list.Item) + "[]",
        IeType => "Ie",
        IeListType => "Ie[]",
        _ => View(type) switch
        {
            "BitSpan" => "BitString",
            "PerReader" or "ReadOnlySpan<byte>" => "byte[]",
            string same => same,
        },
    };

    /// <summary>The attribute that states what a value to write may be, with a space after it; or nothing.</summary>
    public static string Allowed(AsnType type) =>
        Constraints(type) is { Length: > 0 } all ? $"[Allowed(\"{string.Join("\", \"", all)}\")] " : "";

    /// <summary>A constrained whole number (X.691 11.5.7), as an int where its range is at most 64K.</summary>
    public static string ReadNumber(Int128 min, Int128 max)
    {
        Int128 span = max - min;
        int bits = BitLength(span);
        int octets = (bits + 7) / 8;
        string offset = min == 0 ? "" : $"{min} + ";
        return span == 0 ? $"{min}"
            : span < 255 ? $"{offset}reader.ReadNumber({bits}, {span})"
            : span < Size64K ? $"{offset}reader.ReadAlignedNumber({8 * octets}, {span})"
            : $"{offset}{(max > long.MaxValue ? "" : max > int.MaxValue ? "(long)" : "(int)")}"
                + $"reader.ReadWideNumber({BitLength(octets - 1)}, {octets}, {span})";
    }

    public static string ReadIndex(int rootCount, bool extensible) =>
        !extensible ? ReadNumber(0, rootCount - 1)
        : rootCount <= 128 ? $"reader.ReadExtensibleIndex({BitLength(rootCount - 1)}, {rootCount})"
        : $"(reader.ReadBit() ? {rootCount} + reader.ReadExtensionIndex() : {ReadNumber(0, rootCount - 1)})";

    public static string Extensible(bool extensible) => extensible ? ", extensible: true" : "";

    public string Qualified(string name) => _members.Contains(name) ? $"{space}.{name}" : name;

    /// <summary>The class or struct that has the type's static methods.</summary>
    public string Codec(NamedType type) => Qualified(type.Body is EnumType ? type.Name + "Codec" : type.Name);

    public string Read(AsnType type, string reader = "reader") => type switch
    {
        NamedType named => $"{Codec(named)}.Read(ref {reader})",
        _ => ReadUnnamed(type).Replace("reader", reader, StringComparison.Ordinal),
    };

    /// <summary>A statement that reads into a variable.</summary>
    public string ReadInto(string variable, AsnType type, string reader = "reader") =>
        IsFilled(type) ? $"{variable}.Fill(ref {reader});" : $"{variable} = {Read(type, reader)};";

    public string Write(AsnType type, string value) => type switch
    {
        NamedType named => $"{Codec(named)}.Write(writer, {value})",
        IntegerType { Range: null } => $"writer.WriteUnboundedInteger({value})",
        IntegerType { Range: { } r } when r.Max > long.MaxValue => $"writer.WriteNumber({value}, {r.Max})",
        IntegerType { Range: { } r } => $"writer.WriteInteger({value}, {r.Min}, {r.Max}{Extensible(r.Extensible)})",
        StringType when NumberBits(type) > 0 => $"writer.WriteFixedString({value}, {NumberBits(type)})",
        StringType text => $"writer.Write{(text.ItemBits == 1 ? "BitString" : "Octets")}({value}"
            + (text.Size is { } size ? $", {size.Min}, {size.Max}{Extensible(size.Extensible)})" : ")"),
        BooleanType => $"writer.WriteBit({value})",
        NullType => "writer.WriteBits(0, 0)",
        IeType => $"Ie.Write(writer, {value})",
        IeListType list => $"Ie.WriteList(writer, {value}, {list.Size.Min}, {list.Size.Max})",
        _ => $"writer.WriteOctets({value})",
    };

    /// <summary>An expression for the complete encoding of a value, as an open type holds it.</summary>
    public string Encode(AsnType type, string value) => type is NamedType named
        ? $"PerWriter.Encode({value}, {Codec(named)}.Write)"
        : $"PerWriter.Encode({value}, static (writer, inner) => {Write(type, "inner")})";

    private static string[] Constraints(AsnType type) => Body(type) switch
    {
        IntegerType { Range: { } range } => [$"{range}"],
        StringType when NumberBits(type) > 0 => [$"{NumberBits(type)} bits"],
        StringType { Size: { } size } => [$"{size}"],
        VisibleStringType => ["VisibleString"],
        ObjectIdentifierType => ["OBJECT IDENTIFIER"],
        ListType list => [$"{list.Size}", .. Constraints(list.Item)],
        IeType ie => [Names.Pascal(ie.Set.AsnName)],
        IeListType { IsContainer: true } list => [$"{list.Size} different", .. Constraints(list.Item)],
        IeListType list => [$"{list.Size}", .. Constraints(list.Item)],
        _ => [],
    };

    private static string ReadUnnamed(AsnType type) => type switch
    {
        IntegerType { Range: null } => "reader.ReadUnboundedInteger()",
        IntegerType { Range: { } range } =>
            (range.Extensible ? "reader.ReadBit() ? reader.ReadUnboundedInteger() : " : "")
            + ReadNumber(range.Min, range.Max),
        StringType when NumberBits(type) is > 0 and int bits =>
            $"{(bits > 32 ? "" : "(uint)")}reader.Read{(bits > 16 ? "Aligned" : "")}Bits({bits})",
        StringType text => ReadString(text),
        BooleanType => "reader.ReadBit()",
        NullType => "default(AsnNull)",
        VisibleStringType => "reader.ReadVisibleString()",
        ObjectIdentifierType => "reader.ReadObjectIdentifier()",
        IeType => "IeField.Read(ref reader)",
        IeListType list => $"IeList.Read(ref reader, {ReadNumber(list.Size.Min, list.Size.Max)})",
        _ => "reader.ReadOpenType()",
    };

    // X.691 16 and 17.
    private static string ReadString(StringType type)
    {
        string unbounded = type.ItemBits == 1 ? "reader.ReadUnboundedBitString" : "reader.ReadOctets";
        if (type.Size is not { } size)
        {
            return unbounded + "()";
        }

        bool unaligned = size.Min == size.Max && size.Max * type.ItemBits <= 16;
        if (unaligned && type.ItemBits == 8)
        {
            throw new InvalidDataException($"OCTET STRING (SIZE ({size})) is not supported");
        }

        string method = type.ItemBits == 8 ? "ReadOctets" : unaligned ? "ReadBitString" : "ReadAlignedBitString";
        string root = size.Max >= Size64K
            ? $"{unbounded}({size.Min}, {size.Max})"
            : $"reader.{method}({ReadNumber(size.Min, size.Max)})";
        return size.Extensible ? $"reader.ReadBit() ? {unbounded}() : {root}" : root;
    }
}
