using X2Stream.AsnGen.Model;

namespace X2Stream.AsnGen.Emit;

/// <summary>Writes the tables of the whole protocol: constants, names and messages.</summary>
internal static class TableEmitter
{
    public static void EmitConstants(string name, IReadOnlyList<Constant> constants, Code code) => code.Block(
        $"internal static partial class {name}",
        constants.Select(c => $"public const int {Names.Pascal(Names.WithoutId(c.AsnName))} = {c.Value};"));

    public static void EmitConstantNames(string name, IReadOnlyList<Constant> constants, Code code)
    {
        code.Open($"internal static partial class {name}");
        code.Summary("The name in the standard, without \"id-\"; null for a number that it does not use.");
        code.Open("public static string? NameOf(int number) => number switch");
        code.Lines(constants.DistinctBy(c => c.Value).Select(c => $"{c.Value} => \"{Names.WithoutId(c.AsnName)}\","));
        code.Line("_ => null,").Close("};").Close();
    }

    public static void EmitTypeNames(IEnumerable<NamedType> types, Code code)
    {
        code.Open("internal static partial class AsnTypes").Summary("The ASN.1 name of each AsnTypeId but None.");
        code.Open("public static readonly string[] Names =", "[");
        code.Lines(types.Select(type => $"\"{type.AsnName}\",")).Close("];").Close();
    }

    public static void EmitTypeIds(IEnumerable<NamedType> types, Code code) =>
        code.Block("internal enum AsnTypeId : short", ["None = -1,", .. types.Select(type => type.Name + ",")]);

    public static void EmitTypeWalk(IEnumerable<NamedType> types, string space, Code code)
    {
        var use = new Expressions(space, ["Names"]);
        code.Open("internal static partial class AsnTypes");
        code.Line("public static void Walk<TVisitor>(");
        code.Line("    AsnTypeId type, scoped ref PerReader reader, ref TVisitor visitor)");
        code.Open("    where TVisitor : struct, IPerVisitor").Block("switch (type)", types.Select(type =>
            $"case AsnTypeId.{type.Name}: {use.Codec(type)}.Walk(ref reader, ref visitor); break;"));
        code.Close().Close();
    }

    public static void EmitMessageEnum(IReadOnlyList<Message> messages, Code code) =>
        code.Block("internal enum MessageType : byte", ["Unknown,", .. messages.Select(m => m.Type.Name + ",")]);

    public static void EmitMessageTable(IReadOnlyList<Message> messages, Code code)
    {
        code.Line("internal sealed record MessageInfo(");
        code.Line("    string Name, int Kind, int ProcedureCode, Criticality Criticality, AsnTypeId TypeId);");
        code.Gap().Open("internal static partial class MessageTypes");
        code.Summary("The number of MessageType values, Unknown included.");
        code.Line($"public const int Count = {messages.Count + 1};").Gap();
        code.Open("private static readonly MessageInfo[] Infos =", "[");
        code.Line("new(\"Unknown\", -1, -1, default, AsnTypeId.None),");
        code.Lines(messages.Select(m =>
            $"new(\"{m.Type.AsnName}\", {m.Kind}, {m.ProcedureCode}, Criticality.{Names.Pascal(m.Criticality)}, "
            + $"AsnTypeId.{m.Type.Name}),"));
        code.Close("];");
        code.Arrow("public static MessageInfo Info(this MessageType type)", "Infos[(int)type]");
        code.Arrow("public static string AsnName(this MessageType type)", "Infos[(int)type].Name");
        code.Close();
    }

    // A table, since a switch on the type of the next message would be mispredicted.
    public static void EmitMessageLookup(IReadOnlyList<Message> messages, Code code)
    {
        int kinds = messages.Select(m => m.Kind + 1).DefaultIfEmpty().Max();
        int codes = messages.Select(m => m.ProcedureCode + 1).DefaultIfEmpty().Max();
        code.Open("internal static partial class MessageTypes");
        code.Line("[MethodImpl(MethodImplOptions.AggressiveInlining)]");
        code.Arrow(
            "public static MessageType Find(int kind, int procedureCode)",
            $"(uint)kind < {kinds} && (uint)procedureCode < {codes} ? Table[{kinds} * procedureCode + kind] : default");
        code.Open("private static ReadOnlySpan<MessageType> Table =>", "[");
        code.Lines(Enumerable.Range(0, kinds * codes)
            .Select(at => messages.FirstOrDefault(m => kinds * m.ProcedureCode + m.Kind == at))
            .Select(message => $"MessageType.{message?.Type.Name ?? "Unknown"},"));
        code.Close("];").Close();
    }

    public static void EmitMessageSets(IReadOnlyList<Message> messages, Code code)
    {
        code.Open("internal static partial class MessageTypes");
        code.Summary("Whether the standard lists an IE for a message.");
        code.Open("public static bool Contains(this MessageType type, int id) => type switch");
        foreach (Message message in messages)
        {
            if (message.Type.Body is SequenceType { Members: [{ Type: IeListType { Item.Set: var set } }] }
                && set.Ies.Count > 0)
            {
                code.Line($"MessageType.{message.Type.Name} => {Names.Pascal(set.AsnName)}.Contains(id),");
            }
        }

        code.Line("_ => false,").Close("};").Close();
    }
}
