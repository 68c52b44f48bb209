using X2Stream.AsnGen.Model;
using static X2Stream.AsnGen.Emit.Expressions;

namespace X2Stream.AsnGen.Emit;

// The Walk method of each type, which shows every value to a struct visitor in one pass.
internal sealed partial class TypeEmitter
{
    private void OpenWalk() => code
        .Line("[MethodImpl(MethodImplOptions.NoInlining)]")
        .Line($"public static void Walk<TVisitor>({Reader}, ref TVisitor visitor)")
        .Open("    where TVisitor : struct, IPerVisitor");

    private void EmitValueWalk()
    {
        OpenWalk();
        code.Line(Visit(type.Body is NamedType or IeType or IeListType ? type.Body : type)).Close();
    }

    private void EmitSequenceWalk(SequenceType body)
    {
        OpenWalk();
        code.Lines(PreambleBits(body) > 0 ? [$"ulong present = reader.ReadBits({PreambleBits(body)});"] : []);
        code.Line("visitor.BeginObject();");
        foreach (Member member in body.Members)
        {
            string[] lines = [$"visitor.Member(\"{member.Name}\");", Visit(member.Type)];
            _ = member.Optional ? code.Block($"if ({IsPresent(body, member)})", lines) : code.Lines(lines);
        }

        code.Lines(body.Extensible ? [$"if ({IsExtended(body)}) PerWalk.Additions(ref reader, ref visitor);"] : []);
        code.Line("visitor.EndObject();").Close();
    }

    private void EmitChoiceWalk(ChoiceType body)
    {
        OpenWalk();
        code.Line($"int index = {ReadIndex(body.RootCount, body.Extensible)};");
        if (body.Extensible)
        {
            code.Line($"PerReader added = index >= {body.RootCount} ? reader.ReadOpenType() : default;");
        }

        code.Line("visitor.BeginObject();").Open("switch (index)");
        foreach ((int index, Member member) in body.Members.Index())
        {
            code.Line($"case {index}:").Line($"    visitor.Alternative({index}, \"{member.Name}\");");
            code.Line("    " + Visit(member.Type, index < body.RootCount ? "reader" : "added")).Line("    break;");
        }

        if (body.Extensible)
        {
            code.Line("default:").Line($"    visitor.UnknownAlternative(index - {body.RootCount}, added.Bytes);");
            code.Line("    break;");
        }

        code.Close().Line("visitor.EndObject();").Close();
    }

    private void EmitListWalk(ListType body)
    {
        OpenWalk();
        code.Line($"int count = {ReadNumber(body.Size.Min, body.Size.Max)};");
        if (PackedWidth(body) > 0)
        {
            code.Block(
                $"if ({TryReadPacked(body, "count", "BitSpan packed")})",
                $"visitor.PackedList(packed, PackedWidth, {_use.Codec((NamedType)Target(body.Item))}.Names);",
                "return;");
        }

        code.Line("visitor.BeginList();").Line($"for (; count > 0 && !reader.Failed; count--) {Visit(body.Item)}");
        code.Line("visitor.EndList();").Close();
    }

    /// <summary>The statement that walks one value.</summary>
    private string Visit(AsnType value, string reader = "reader")
    {
        string read = _use.Read(value, reader);
        var named = Target(value) as NamedType;
        string typeId = named is { IsAssigned: true } ? $"AsnTypeId.{named.Name}" : "AsnTypeId.None";
        return Body(value) switch
        {
            SequenceType or ChoiceType or ListType or IeType or IeListType when named is not null =>
                $"{_use.Codec(named)}.Walk(ref {reader}, ref visitor);",
            IeType ie => $"PerWalk.SingleIe(ref {reader}, {SetOf(ie)}, ref visitor);",
            IeListType list => $"PerWalk.{(list.IsContainer ? "Container" : "SingleIes")}(ref {reader}, "
                + ReadNumber(list.Size.Min, list.Size.Max).Replace("reader", reader, StringComparison.Ordinal)
                + $", {SetOf(list.Item)}, ref visitor);",
            EnumType e => $"visitor.Enumerated((int){read}, {e.RootCount}, {_use.Codec(named!)}.Names);",
            IntegerType => $"visitor.{(View(value) == "ulong" ? "Unsigned" : "Integer")}({read});",
            StringType when NumberBits(value) > 0 => $"visitor.FixedString({read}, {NumberBits(value)});",
            StringType { ItemBits: 1 } bits =>
                $"visitor.Bits({read}, isFixed: {(bits.Size is { IsFixed: true } ? "true" : "false")}, {typeId});",
            StringType => $"visitor.Octets({read}, {typeId});",
            BooleanType => $"visitor.Boolean({read});",
            NullType => "visitor.Null();",
            VisibleStringType => $"visitor.Text({read});",
            ObjectIdentifierType => $"visitor.ObjectIdentifier({read});",
            _ => $"visitor.OpenType({read}.Bytes);",
        };
    }

    private static string SetOf(IeType ie) => ie.Set.Ies.Count > 0
        ? $"{Names.Pascal(ie.Set.AsnName)}.Set"
        : $"EmptySets.{Names.Pascal(ie.Set.ValueName)}";
}
