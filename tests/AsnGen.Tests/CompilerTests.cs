using X2Stream.AsnGen.Emit;
using X2Stream.AsnGen.Model;

namespace X2Stream.AsnGen.Tests;

public class CompilerTests
{
    private static readonly Protocol Toy = Compiler.Parse([("toy.asn", Sample.Module)]);

    [Fact]
    public void Comments_end_where_the_standard_says() => Assert.Equal(
        ["Code"], Toy.Types.Select(type => type.AsnName).Intersect(["Code", "Gone", "Also"]));

    [Fact]
    public void Object_sets_follow_their_class_with_its_defaults() => Assert.Equal(
        [(3, "reject", "mandatory", "Colour"), (7, "ignore", "optional", "Box-List")],
        Toy.Sets.Single(set => set.AsnName == "Paint-Parts").Ies
            .Select(ie => (ie.Id, ie.Criticality, ie.Presence, ie.Type.AsnName)));

    [Fact]
    public void Messages_come_from_the_procedures() => Assert.Equal(
        [("Paint", 0, 2), ("Painted", 1, 2)], Toy.Messages.Select(m => (m.Type.Name, m.Kind, m.ProcedureCode)));

    [Theory]
    [InlineData("Parts/Box.cs", "namespace X2Stream.Decode.Toy;")]
    [InlineData("Parts/Box.cs",
        "Width = reader.ReadBit() ? reader.ReadUnboundedInteger() : -5 + reader.ReadNumber(5, 25);")]
    [InlineData("Parts/Box.cs", "if ((present & 0x1) != 0) Label = (uint)reader.ReadAlignedBits(24);")]
    [InlineData("Parts/Box.cs", "if ((present & 0x2) != 0) reader.SkipAdditions();")]
    [InlineData("Parts/BoxLid.cs", "case BoxLidKind.Hinged: Hinged = added.ReadBit(); break;")]
    [InlineData("Parts/Colour.cs", "DB_3,")]
    [InlineData("Parts/Painted.cs",
        "PerWalk.Container(ref reader, 1 + reader.ReadAlignedNumber(16, 65534), ColourPart.Set")]
    [InlineData("Parts/Singles.cs", "PerWalk.SingleIes(ref reader, 1 + reader.ReadNumber(2, 3), ColourPart.Set")]
    [InlineData("IeId.cs", "public const int Boxes = 7;")]
    public void The_output_has(string file, string text) =>
        Assert.Contains(text, Compiler.Emit(Toy, Compiler.DefaultNamespace(Toy))[file], StringComparison.Ordinal);

    [Theory]
    [InlineData(4, 4, "4")]
    [InlineData(0, 254, "reader.ReadNumber(8, 254)")]
    [InlineData(1, 256, "1 + reader.ReadAlignedNumber(8, 255)")]
    [InlineData(0, 256, "reader.ReadAlignedNumber(16, 256)")]
    [InlineData(0, 65535, "reader.ReadAlignedNumber(16, 65535)")]
    [InlineData(0, 65536, "(int)reader.ReadWideNumber(2, 3, 65536)")]
    [InlineData(0, 4294967295, "(long)reader.ReadWideNumber(2, 4, 4294967295)")]
    public void A_range_chooses_the_form_of_its_number(long min, long max, string expected) =>
        Assert.Equal(expected, Expressions.ReadNumber(min, max));

    [Theory]
    [InlineData("A ::= B", "the type B is not defined")]
    [InlineData("A ::= INTEGER (0..top)", "the value top is not defined")]
    [InlineData("A ::= NULL\nA ::= NULL", "bad.asn:3: A is defined twice")]
    [InlineData("A ::= SEQUENCE { a A OPTIONAL }", "recursive")]
    [InlineData("A ::= SEQUENCE { a NULL, ..., b NULL }", "no members after '...'")]
    [InlineData("A ::= SEQUENCE { a BOOLEAN DEFAULT TRUE }", "takes no DEFAULT")]
    [InlineData("A ::= SEQUENCE (SIZE (1..65536)) OF NULL", "no list of 64K")]
    [InlineData("A ::= ENUMERATED { a (5), b (1) }", "expected ','")]
    [InlineData("A ::= SEQUENCE OF NULL", "needs a size")]
    [InlineData("A ::= SEQUENCE { a NULL", "ends too early")]
    [InlineData("A-b ::= NULL AB ::= NULL", "two definitions")]
    public void What_cannot_be_compiled_rightly_is_refused(string text, string reason)
    {
        string module = $"M DEFINITIONS AUTOMATIC TAGS ::= BEGIN\n{text} END";

        var error =
            Assert.Throws<InvalidDataException>(() => Compiler.Emit(Compiler.Parse([("bad.asn", module)]), "N"));

        Assert.Contains(reason, error.Message, StringComparison.Ordinal);
    }
}
