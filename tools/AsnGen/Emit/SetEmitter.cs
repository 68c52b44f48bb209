using X2Stream.AsnGen.Model;
using static X2Stream.AsnGen.Emit.Expressions;

namespace X2Stream.AsnGen.Emit;

/// <summary>Writes the C# of an object set of IEs: which ids it has, and a method that makes each IE.</summary>
internal static class SetEmitter
{
    public static void Emit(IeSet set, string space, Code code)
    {
        var use = new Expressions(space, set.Ies.Select(NameOf));
        code.Summary(set.AsnName).Open($"internal readonly struct {Names.Pascal(set.AsnName)}");
        code.Arrow("public static bool Contains(int id)", "IndexOf(id) >= 0");
        code.Summary("The place of an IE in the set, or -1.").Open("public static int IndexOf(int id) => id switch");
        code.Lines(set.Ies.Select((ie, index) => $"IeId.{NameOf(ie)} => {index},")).Line("_ => -1,").Close("};");
        foreach (IeDefinition ie in set.Ies)
        {
            code.Arrow(
                $"public static Ie {NameOf(ie)}({Value(ie.Type)} value)",
                $"new(IeId.{NameOf(ie)}, Criticality.{Names.Pascal(ie.Criticality)}, {use.Encode(ie.Type, "value")})");
        }

        code.Close();
    }

    private static string NameOf(IeDefinition ie) => Names.Pascal(Names.WithoutId(ie.IdName));
}
