using X2Stream.AsnGen.Model;
using static X2Stream.AsnGen.Emit.Expressions;

namespace X2Stream.AsnGen.Emit;

/// <summary>Writes the C# of one named type. This part has what all share, and the types with no members.</summary>
internal sealed partial class TypeEmitter(NamedType type, string space, Code code)
{
    private const string Reader = "scoped ref PerReader reader";
    private const string Inline = "[MethodImpl(MethodImplOptions.AggressiveInlining)]";

    private readonly Expressions _use = new(space, MembersOf(type).Select(member => NameOf(member, type)));

    public void Emit()
    {
        switch (type.Body)
        {
            case SequenceType sequence:
                EmitSequence(sequence);
                break;
            case ChoiceType choice:
                EmitChoice(choice);
                break;
            case ListType list:
                EmitList(list);
                break;
            case EnumType enumerated:
                EmitEnum(enumerated);
                break;
            default:
                EmitSimple();
                break;
        }
    }

    private static IReadOnlyList<Member> MembersOf(NamedType type) =>
        (type.Body as SequenceType)?.Members ?? (type.Body as ChoiceType)?.Members ?? [];

    private static string NameOf(Member member, NamedType owner)
    {
        string name = Names.Pascal(member.Name);
        bool taken = name == owner.Name || name == owner.Name + "Value"
            || name is "Read" or "From" or "Fill" or "Write" or "Walk" or "Kind";
        return taken ? name + "Field" : name;
    }

    private string NameOf(Member member) => NameOf(member, type);

    private void EmitSimple()
    {
        code.Summary(type.AsnName).Open($"internal static class {type.Name}");
        code.Line(Inline).Arrow($"public static {View(type)} Read({Reader})", _use.Read(type.Body));
        code.Line(Inline).Arrow($"public static {View(type)} From(PerReader reader)", type.Body switch
        {
            NamedType other => $"{_use.Codec(other)}.From(reader)",
            IeListType list => $"IeList.Open(ref reader, {ReadNumber(list.Size.Min, list.Size.Max)})",
            _ => "Read(ref reader)",
        });
        code.Arrow(WriteHead(), _use.Write(type.Body, "value"));
        EmitValueWalk();
        code.Close();
    }

    private void EmitEnum(EnumType body)
    {
        code.Summary(type.AsnName);
        code.Block($"internal enum {type.Name}", Names.Distinct(body.Names).Select(name => name + ","));
        code.Open($"internal static class {type.Name}Codec");
        code.Line($"public const int RootCount = {body.RootCount};").Gap();
        code.Open("public static readonly string[] Names =", "[").Lines(body.Names.Select(name => $"\"{name}\","));
        code.Close("];");
        code.Summary("The ASN.1 name, or null for a value that a later release adds.");
        code.Arrow(
            $"public static string? AsnName(this {type.Name} value)",
            "(uint)value < Names.Length ? Names[(int)value] : null");
        code.Line(Inline).Arrow(
            $"public static {type.Name} Read({Reader})", $"({type.Name}){ReadIndex(body.RootCount, body.Extensible)}");
        code.Line(Inline).Arrow($"public static {type.Name} From(PerReader reader)", "Read(ref reader)");
        code.Arrow(WriteHead(), $"writer.WriteIndex((int)value, RootCount{Extensible(body.Extensible)})");
        EmitValueWalk();
        code.Close();
    }

    private string WriteHead() => $"public static void Write(PerWriter writer, {Allowed(type)}{Value(type)} value)";

    private void EmitRead() => code.Line(Inline).Block(
        $"public static {type.Name} Read({Reader})",
        $"{type.Name} view = default;",
        "view.Fill(ref reader);",
        "return view;");

    private void EmitReadAndFrom()
    {
        EmitRead();
        code.Line(Inline).Arrow($"public static {type.Name} From(PerReader reader)", "Read(ref reader)");
    }
}
