using X2Stream.AsnGen.Model;
using static X2Stream.AsnGen.Emit.Expressions;

namespace X2Stream.AsnGen.Emit;

/// <summary>Writes the C# of an object set of IEs: which ids it has, and a method that makes each IE.</summary>
internal static class SetEmitter
{
    public static void Emit(IeSet set, string space, Code code)
    {
        var use = new Expressions(space, set.Ies.Select(NameOf));
        code.Summary(set.AsnName).Open($"internal static class {Names.Pascal(set.AsnName)}");
        code.Open($"public static readonly IeSet Set = new(\"{set.ValueName}\",", "[");
        code.Lines(set.Ies.Select(ie =>
            $"new(IeId.{NameOf(ie)}, AsnTypeId.{ie.Type.Name}, Criticality.{Names.Pascal(ie.Criticality)}"
            + (ie.Presence == "mandatory" ? ", IsMandatory: true)," : "),")));
        code.Close("]);");
        code.Arrow("public static bool Contains(int id)", "Set.IndexOf(id) >= 0");
        code.Arrow("public static int IndexOf(int id)", "Set.IndexOf(id)");
        foreach (IeDefinition ie in set.Ies)
        {
            code.Arrow(
                $"public static Ie {NameOf(ie)}({Value(ie.Type)} value)",
                $"new(IeId.{NameOf(ie)}, Criticality.{Names.Pascal(ie.Criticality)}, {use.Encode(ie.Type, "value")})");
        }

        code.Close();
    }

    public static void EmitEmpty(IEnumerable<IeSet> sets, Code code)
    {
        code.Summary("The sets that have no IE yet, by the name of their value.").Block(
            "internal static class EmptySets",
            sets.Select(set => set.ValueName).Distinct()
                .Select(name => $"public static readonly IeSet {Names.Pascal(name)} = new(\"{name}\", []);"));
    }

    private static string NameOf(IeDefinition ie) => Names.Pascal(Names.WithoutId(ie.IdName));
}
