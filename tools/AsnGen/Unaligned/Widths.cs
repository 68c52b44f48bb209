using X2Stream.AsnGen.Model;

namespace X2Stream.AsnGen.Unaligned;

/// <summary>How many bits a value takes in unaligned PER.</summary>
internal static class Widths
{
    /// <summary>The bits of a whole number from 0 to <paramref name="max"/> (X.691 11.5.6).</summary>
    public static int Of(Int128 max) => max == 0 ? 0 : (int)Int128.Log2(max) + 1;

    /// <summary>The width of every value of a type, or null if it varies.</summary>
    public static int? Fixed(AsnType type) => Resolver.BodyOf(type) switch
    {
        NullType => 0,
        BooleanType => 1,
        IntegerType { Range: { Extensible: false } range } => Of(range.Max - range.Min),
        EnumType { Extensible: false } names => Of(names.RootCount - 1),
        StringType { Size: { IsFixed: true } size } text when size.Max <= ushort.MaxValue =>
            text.ItemBits * (int)size.Max,
        ListType { Size.IsFixed: true } list => (int)list.Size.Max * Fixed(list.Item),
        SequenceType { Extensible: false } sequence when !sequence.Members.Any(member => member.Optional) =>
            sequence.Members.Aggregate((int?)0, (sum, member) => sum + Fixed(member.Type)),
        ChoiceType { Extensible: false } choice
            when choice.Members.Select(member => Fixed(member.Type)).Distinct().ToList() is [int each] =>
            Of(choice.RootCount - 1) + each,
        _ => null,
    };
}
