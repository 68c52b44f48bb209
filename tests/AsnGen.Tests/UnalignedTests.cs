using X2Stream.AsnGen.Unaligned;

namespace X2Stream.AsnGen.Tests;

public class UnalignedTests
{
    private const string Module = """
        Toy DEFINITIONS AUTOMATIC TAGS ::= BEGIN
        Switch { Setting } ::= CHOICE { off NULL, on Setting }
        Parcel ::= SEQUENCE {
            flags BIT STRING { fragile (0), cold (1) } (SIZE (2)),
            zone INTEGER (1..8),
            delay ENUMERATED { s-5, s0, s20-v2 } DEFAULT s0,
            mask BIT STRING (SIZE (2)) DEFAULT '11'B,
            inner OCTET STRING (CONTAINING Label),
            stamps SEQUENCE (SIZE (1..4)) OF Stamp (WITH COMPONENTS { ..., note ABSENT }),
            outer OCTET STRING (CONTAINING Parcel) OPTIONAL,
            ...,
            late BOOLEAN OPTIONAL,
            [[ cooling Switch { Degrees } OPTIONAL, rest Unread ]] }
        Label ::= SEQUENCE { urgent BOOLEAN, rest Unread }
        Stamp ::= SEQUENCE { note OCTET STRING OPTIONAL }
        Degrees ::= INTEGER (-20..10)
        Unread ::= SEQUENCE { text OCTET STRING (SIZE (1..9)) }
        Unreached ::= SEQUENCE { nowhere Undefined }
        END
        """;

    private const string Fields = """
          delay -> OnDelay as number # A comment.
          inner.urgent -> OnUrgent
          cooling
            on -> OnCooling
        """;

    [Theory]
    [InlineData("r.Skip(5);")]
    [InlineData("if ((present & 0x4) != 0) OnDelay(((ReadOnlySpan<int>)[-5, 0, 20])[r.ReadNumber(2, 2)]);")]
    [InlineData("else OnDelay(0);")]
    [InlineData("int end = r.Enter(); ReadLabel(ref r); r.Leave(end);")]
    [InlineData("if ((present & 0x1) != 0) r.SkipString(8);")]
    [InlineData("case 1: { int end = r.Enter(); ReadParcelGroup(ref r); r.Leave(end); } break;")]
    [InlineData("case 1: OnCooling(-20 + r.ReadNumber(5, 30)); break;")]
    [InlineData("private partial void OnUrgent(bool value);")]
    public void The_reader_has(string text) => Assert.Contains(text, Emit(Fields)["R.cs"], StringComparison.Ordinal);

    [Theory]
    [InlineData("", Fields, true)]
    [InlineData("", "  zone -> OnZone", false)]
    [InlineData(" whole", "  zone -> OnZone", true)]
    public void Only_what_must_be_stepped_over_gets_code(string option, string fields, bool hasStamps)
    {
        string skips = Emit(fields, option)["S.cs"];

        Assert.Equal(hasStamps, skips.Contains("void Stamp(", StringComparison.Ordinal));
        Assert.DoesNotContain("Unread", skips, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("  inner.urgnet -> A", "toy.fields:4: there is no member urgnet")]
    [InlineData("  zone", "a value needs '-> Method'")]
    [InlineData("zone -> A", "toy.fields:4: expected a reader or an indented field")]
    [InlineData("  stamps.note -> A", "cannot be given as an int")]
    public void A_wrong_list_of_fields_is_refused(string fields, string reason) => Assert.Contains(
        reason, Assert.Throws<InvalidDataException>(() => Emit(fields)).Message, StringComparison.Ordinal);

    private static Dictionary<string, string> Emit(string fields, string option = "") => UnalignedCompiler.Emit(
        Compiler.Load([("toy.asn", Module)]),
        FieldList.Parse($"namespace N\nskip S\nreader R Parcel{option}\n{fields}", "toy.fields"));
}
