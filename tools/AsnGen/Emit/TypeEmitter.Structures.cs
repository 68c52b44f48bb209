using X2Stream.AsnGen.Model;
using static X2Stream.AsnGen.Emit.Expressions;

namespace X2Stream.AsnGen.Emit;

// SEQUENCE (X.691 19) and CHOICE (X.691 23): a view to read, and a class of values to write.
internal sealed partial class TypeEmitter
{
    private static int PreambleBits(SequenceType body) =>
        body.Members.Count(member => member.Optional) + (body.Extensible ? 1 : 0);

    private static string IsPresent(SequenceType body, Member member) =>
        $"(present & 0x{1UL << body.Members.SkipWhile(m => m != member).Skip(1).Count(m => m.Optional):X}) != 0";

    private static string IsExtended(SequenceType body) => $"(present & 0x{1UL << (PreambleBits(body) - 1):X}) != 0";

    private static string SetNote(AsnType member) =>
        (member as IeType ?? (member as IeListType)?.Item) is { Set: { Ies.Count: > 0 } set }
            ? $" // {Names.Pascal(set.AsnName)}"
            : "";

    private string ValueField(Member member, bool optional) => optional
        ? $"{Allowed(member.Type)}public {Value(member.Type)}? {NameOf(member)};"
        : $"{Allowed(member.Type)}public required {Value(member.Type)} {NameOf(member)};";

    private void EmitSequence(SequenceType body)
    {
        code.Summary(type.AsnName).Open($"internal ref struct {type.Name}");
        code.Lines(body.Members.Select(m => $"public {View(m.Type)} {NameOf(m)};{SetNote(m.Type)}"));
        if (PreambleBits(body) > 0)
        {
            code.Line("private ulong _present;").Gap();
        }

        foreach (Member member in body.Members.Where(member => member.Optional))
        {
            code.Arrow($"public readonly bool Has{NameOf(member)}", IsPresent(body, member).Insert(1, "_"));
        }

        code.Gap();
        EmitReadAndFrom();
        code.Summary("Reads into a view that is still empty.").Open($"public void Fill({Reader})");
        if (PreambleBits(body) > 0)
        {
            code.Line($"ulong present = _present = reader.ReadBits({PreambleBits(body)});");
        }

        foreach (Member member in body.Members)
        {
            string condition = member.Optional ? $"if ({IsPresent(body, member)}) " : "";
            code.Line(condition + _use.ReadInto(NameOf(member), member.Type));
        }

        code.Lines(body.Extensible ? [$"if ({IsExtended(body)}) reader.SkipAdditions();"] : []).Close();
        EmitSequenceWrite(body);
        EmitSequenceWalk(body);
        code.Close();
        code.Block($"internal sealed class {Value(type)}", body.Members.Select(m => ValueField(m, m.Optional)));
    }

    private void EmitSequenceWrite(SequenceType body)
    {
        code.Open(WriteHead()).Lines(body.Extensible ? ["writer.WriteBit(false);"] : []);
        code.Lines(body.Members.Where(m => m.Optional).Select(m => $"writer.WriteBit(value.{NameOf(m)} is not null);"));
        foreach ((int index, Member member) in body.Members.Index())
        {
            code.Line(member.Optional
                ? $"if (value.{NameOf(member)} is {{ }} member{index}) {_use.Write(member.Type, $"member{index}")};"
                : $"{_use.Write(member.Type, $"value.{NameOf(member)}")};");
        }

        code.Close();
    }

    private void EmitChoice(ChoiceType body)
    {
        string kind = type.Name + "Kind";
        code.Summary($"The alternatives of {type.AsnName}. Higher values are those that a later release adds.");
        code.Block($"internal enum {kind}", body.Members.Select(member => NameOf(member) + ","));
        code.Summary(type.AsnName).Open($"internal ref struct {type.Name}").Line($"public {kind} Kind;");
        code.Lines(body.Members.Select(m => $"public {View(m.Type)} {NameOf(m)};{SetNote(m.Type)}")).Gap();
        EmitReadAndFrom();
        code.Summary("Reads into a view that is still empty.").Open($"public void Fill({Reader})");
        code.Line($"Kind = ({kind}){ReadIndex(body.RootCount, body.Extensible)};");
        if (body.Extensible)
        {
            code.Line(body.Members.Count > body.RootCount
                ? $"PerReader added = (int)Kind >= {body.RootCount} ? reader.ReadOpenType() : default;"
                : $"if ((int)Kind >= {body.RootCount}) reader.ReadOpenType();");
        }

        code.Block("switch (Kind)", body.Members.Select((member, index) =>
            $"case {kind}.{NameOf(member)}: "
            + $"{_use.ReadInto(NameOf(member), member.Type, index < body.RootCount ? "reader" : "added")} break;"));
        code.Close();
        EmitChoiceWrite(body);
        EmitChoiceWalk(body);
        code.Close();
        code.Summary("Set one member.");
        code.Block($"internal sealed class {Value(type)}", body.Members.Select(m => ValueField(m, optional: true)));
    }

    private void EmitChoiceWrite(ChoiceType body)
    {
        code.Open(WriteHead());
        foreach ((int index, Member member) in body.Members.Index())
        {
            string chosen = $"member{index}";
            code.Block(
                $"if (value.{NameOf(member)} is {{ }} {chosen})",
                $"writer.WriteIndex({index}, {body.RootCount}{Extensible(body.Extensible)});",
                index < body.RootCount
                    ? $"{_use.Write(member.Type, chosen)};"
                    : $"writer.WriteOctets({_use.Encode(member.Type, chosen)});",
                "return;");
        }

        code.Line("throw new ArgumentException(\"No alternative is set.\", nameof(value));").Close();
    }
}
