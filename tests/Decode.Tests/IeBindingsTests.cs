using X2Stream.Decode.X2ap;

namespace X2Stream.Decode.Tests;

public class IeBindingsTests
{
    [Theory]
    [InlineData("9000", "write ID=NAME:TYPE")]
    [InlineData("9000=", "write ID=NAME:TYPE")]
    [InlineData("65536=a:ECGI", "from 0 to 65535")]
    [InlineData("-1=a:ECGI", "from 0 to 65535")]
    [InlineData("5=a:ECGI", "the standard uses id 5 for Cause")]
    [InlineData("9000=a:GlobalGNBIDs", "Did you mean GlobalGNB-ID?")]
    [InlineData("9000=cell-typ", "Did you mean cell-type?")]
    [InlineData("9000=cell-type:ECGI", "cell-type has the type CellType")]
    [InlineData("9000=a:ECGI 9000=b:ECGI", "9000=a is already bound")]
    [InlineData("9000=cell-type 9001=Cell-Type", "9000=cell-type is already bound")]
    public void A_wrong_binding_says_why(string texts, string reason) => Assert.Contains(
        reason,
        Assert.Throws<FormatException>(() => IeBindings.Parse(texts.Split(' '))).Message,
        StringComparison.Ordinal);

    [Fact]
    public void A_proposal_has_the_id_it_was_given()
    {
        var bindings = IeBindings.Parse("9001 = target-en-gnb-id", "9002=other:octet string");

        Assert.Equal((-1, 9001), (bindings.IdOf(ProposedIe.SourceEnGnbId), bindings.IdOf(ProposedIe.TargetEnGnbId)));
        Assert.Equal(new IeBinding(9002, "other", "OCTET STRING"), bindings.Find(9002));
    }

    [Fact]
    public void Bound_extensions_are_decoded_and_one_that_does_not_fit_stays_hex()
    {
        byte[] pdu = Pdus.Wrap(
            Pdus.Reset(Pdus.Cause),
            new Ie(9001, Criticality.Ignore, [0]),
            new Ie(9002, Criticality.Ignore, Pdus.Hex("00 00F110 00 000004")),
            new Ie(9003, Criticality.Ignore, Pdus.Hex("02 ABCD")));

        string line =
            Pdus.Json(pdu, "9001=source-en-gNB-ID", "9002=target-en-gNB-ID", "9003=x2-tnl-configuration-info");

        Assert.All(
            [
                "'name':'source-en-gNB-ID','extensionValue':'00','error':'not of the type GlobalGNB-ID",
                "'extensionValue':{'pLMN-Identity':'00F110','gNB-ID':{'gNB-ID':{'value':'000004','length':22}}}",
                "'name':'x2-tnl-configuration-info','extensionValue':'ABCD'",
                "{'misc':'om-intervention'}",
            ],
            part => Assert.Contains(part, line.Replace('"', '\''), StringComparison.Ordinal));
    }

    [Fact]
    public void A_type_that_holds_its_own_ie_is_followed_only_so_far()
    {
        var ie = new Ie(9000, Criticality.Ignore, [0]);
        for (int depth = 0; depth < 1000; depth++)
        {
            var value = new CellTypeValue { CellSize = CellSize.Small, IEExtensions = [ie] };
            ie = ie with { Value = PerWriter.Encode(value, CellType.Write) };
        }

        Assert.Contains("nested too deeply", Pdus.Json(Pdus.Reset(ie), "9000=cell-type"), StringComparison.Ordinal);
        Assert.Equal(PerError.TooDeep, Assert.Single(Pdus.Check(Pdus.Reset(Pdus.Cause, ie), "9000=cell-type")).Error);
    }
}
