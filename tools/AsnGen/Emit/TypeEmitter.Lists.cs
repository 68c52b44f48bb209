using X2Stream.AsnGen.Model;
using static X2Stream.AsnGen.Emit.Expressions;

namespace X2Stream.AsnGen.Emit;

// SEQUENCE OF (X.691 20): a view that reads its items as they are enumerated.
internal sealed partial class TypeEmitter
{
    /// <summary>The bits of each item, if the list is one of extensible enumerations; or else 0.</summary>
    private static int PackedWidth(ListType list) =>
        Body(list.Item) is EnumType { Extensible: true, RootCount: < 256 } item ? 1 + BitLength(item.RootCount - 1) : 0;

    private static string TryReadPacked(ListType list, string count, string into) =>
        $"reader.TryReadPacked({count}, PackedWidth, {((EnumType)Body(list.Item)).RootCount}, out {into})";

    private void EmitList(ListType body)
    {
        string count = ReadNumber(body.Size.Min, body.Size.Max);
        string from = $"public static {type.Name} From(PerReader reader)";
        bool packed = PackedWidth(body) > 0;
        code.Summary($"{type.AsnName}: {body.Size} items.").Open($"internal ref struct {type.Name}");
        if (packed)
        {
            code.Summary("The bits of each item in Packed: a zero, then its index.");
            code.Line($"public const int PackedWidth = {PackedWidth(body)};").Gap();
            code.Summary("All items, checked. Empty if one is an extension value: then enumerate.");
            code.Line("public BitSpan Packed;");
        }

        code.Line("public int Count;").Line("private PerReader _first;").Gap();
        EmitRead();
        if (packed)
        {
            code.Arrow(from, "Read(ref reader)");
        }
        else
        {
            code.Summary("Reads no item until it is enumerated.");
            code.Arrow(from, $"new() {{ Count = {count}, _first = reader }}");
        }

        code.Open($"public void Fill({Reader})").Line($"Count = {count};").Line("_first = reader;");
        code.Lines(packed ? [$"if ({TryReadPacked(body, "Count", "Packed")}) return;"] : []);
        code.Line($"for (int i = 0; i < Count && !reader.Failed; i++) _ = {_use.Read(body.Item)};").Close();
        code.Arrow("public readonly Enumerator GetEnumerator()", "new(_first, Count)");
        code.Block(
            WriteHead(),
            $"writer.WriteInteger(value.Length, {body.Size.Min}, {body.Size.Max});",
            $"foreach (var item in value) {_use.Write(body.Item, "item")};");
        EmitListWalk(body);
        EmitEnumerator(body.Item);
        code.Close();
    }

    private void EmitEnumerator(AsnType item)
    {
        code.Open("internal ref struct Enumerator(PerReader reader, int left)");
        code.Line("private PerReader _reader = reader;").Line("private int _left = left;");
        code.Line($"private {View(item)} _current;").Gap();
        code.Arrow($"public readonly {View(item)} Current", "_current");
        code.Open("public bool MoveNext()").Line("if (--_left < 0) return false;");
        code.Lines(IsFilled(item) ? ["_current = default;"] : []);
        code.Line(_use.ReadInto("_current", item, "_reader")).Line("return !_reader.Failed;").Close();
        code.Close();
    }
}
