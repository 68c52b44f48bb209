using System.Text.RegularExpressions;
using X2Stream.AsnGen.Model;

namespace X2Stream.AsnGen.Unaligned;

/// <summary>The C# that reads, or steps over, a value without members.</summary>
internal static partial class Values
{
    /// <summary>A whole number, a length or an index within its bounds (X.691 11.5.6, 11.9.4.1).</summary>
    public static string Number(Int128 min, Int128 max) =>
        min == max ? $"{min}" : (min == 0 ? "" : $"{min} + ") + $"r.ReadNumber({Widths.Of(max - min)}, {max - min})";

    /// <summary>The index in an ENUMERATED or CHOICE; additions follow the root (X.691 14, 23).</summary>
    public static string Index(int rootCount, bool extensible) => extensible
        ? $"r.ReadBit() ? {rootCount} + r.ReadSmallNumber() : {Number(0, rootCount - 1)}"
        : Number(0, rootCount - 1);

    public static string Read(AsnType type, Field field) => type switch
    {
        BooleanType => "r.ReadBit()",
        IntegerType { Range: { Extensible: false } range } when range.Max - range.Min <= int.MaxValue =>
            Number(range.Min, range.Max),
        EnumType { Extensible: false } names when field.AsNumber =>
            $"((ReadOnlySpan<int>)[{string.Join(", ", names.Names.Select(name => NumberIn(name, field)))}])"
            + $"[{Index(names.RootCount, false)}]",
        EnumType names when !field.AsNumber => Index(names.RootCount, names.Extensible),
        StringType when Widths.Fixed(type) is > 0 and < 32 and int bits => $"(int)r.ReadBits({bits})",
        _ => throw new InvalidDataException($"{field.Place}: a value of this type cannot be given as an int"),
    };

    /// <summary>What <see cref="Read"/> would give for the value that a DEFAULT names.</summary>
    public static string Default(AsnType type, string value, Field field) => type switch
    {
        BooleanType => value.ToLowerInvariant(),
        IntegerType when int.TryParse(value, out _) => value,
        EnumType when field.AsNumber => NumberIn(value, field),
        EnumType names when names.Names.Contains(value) => $"{names.Names.ToList().IndexOf(value)}",
        _ => throw new InvalidDataException($"{field.Place}: the default {value} cannot be given as an int"),
    };

    /// <summary>For a type whose width varies.</summary>
    public static string Skip(AsnType type) => type switch
    {
        EnumType names => $"r.SkipExtensibleIndex({Widths.Of(names.RootCount - 1)});",
        IntegerType { Range: null } => "r.SkipString(8);",
        IntegerType { Range: { } range } => $"r.SkipExtensibleInteger({Widths.Of(range.Max - range.Min)});",
        StringType { Size.Extensible: true } =>
            throw new InvalidDataException("unaligned PER takes no string of an extensible size"),
        StringType { Size: { } size } text when size.Max <= ushort.MaxValue =>
            $"r.Skip({text.ItemBits} * ({Number(size.Min, size.Max)}));",
        StringType text => $"r.SkipString({text.ItemBits});",
        _ => throw new InvalidDataException($"unaligned PER takes no {type.GetType().Name}"),
    };

    private static string NumberIn(string name, Field field) => FirstNumber().Match(name) is { Success: true } match
        ? match.Value
        : throw new InvalidDataException($"{field.Place}: the name {name} holds no number");

    [GeneratedRegex(@"(?<=^[A-Za-z]+)-?\d+")]
    private static partial Regex FirstNumber();
}
