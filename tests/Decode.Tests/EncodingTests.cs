using System.Text.Json;
using X2Stream.Decode.X2ap;

namespace X2Stream.Decode.Tests;

/// <summary>Encodings worked out from X.691, each decoded as the value of a bound IE.</summary>
public class EncodingTests
{
    [Theory]
    [InlineData("a range of 16 takes 4 bits", "PriorityLevel", "E0", "14")]
    [InlineData("a range of 256 takes an octet", "QCI", "09", "9")]
    [InlineData("a range of 4096 takes two", "UE-X2AP-ID", "0FFF", "4095")]
    [InlineData("a wide range counts its octets", "UE-S1AP-ID", "40 0100", "256")]
    [InlineData("the top of a wide range", "UE-S1AP-ID", "C0 FFFFFFFF", "4294967295")]
    [InlineData("five octets", "BitRate", "80 02540BE400", "10000000000")]
    [InlineData("a lower bound is taken off", "EARFCNExtension", "00 01", "65537")]
    [InlineData("in the root of an extensible range", "E-RAB-ID", "28", "5")]
    [InlineData("above the root", "E-RAB-ID", "80 02 00C8", "200")]
    [InlineData("below the root", "E-RAB-ID", "80 01 FF", "-1")]
    [InlineData("a root enumeration value", "Cell-Size", "60", "'large'")]
    [InlineData("an added one", "Transmission-Bandwidth", "80", "'bw1'")]
    [InlineData("an unknown one", "Transmission-Bandwidth", "85", "'_ext_5'")]
    [InlineData("an unknown one past 63", "Cell-Size", "C0 01 40", "'_ext_64'")]
    [InlineData("an added alternative", "ENB-ID", "80 03 FFFFC0", "{'short-Macro-eNB-ID':'FFFFC0'}")]
    [InlineData("an unknown alternative", "ENB-ID", "82 02 ABCD", "{'_ext_2':'ABCD'}")]
    [InlineData("unknown additions", "CellType", "80 2A 01AA 02BBCC",
        "{'cell-Size':'verysmall','_ext_0':'AA','_ext_2':'BBCC'}")]
    [InlineData("16 fixed bits are not aligned", "EncryptionAlgorithms", "600000", "{'value':'C000','length':16}")]
    [InlineData("a size outside the root", "EncryptionAlgorithms", "80 03 E0", "{'value':'E0','length':3}")]
    [InlineData("no bits", "EncryptionAlgorithms", "80 00", "{'value':'','length':0}")]
    [InlineData("a size of up to 64K and more", "ReceiveStatusOfULPDCPSDUsPDCP-SNlength18", "09 FF80",
        "{'value':'FF80','length':9}")]
    [InlineData("no octets", "UERadioCapability", "00", "''")]
    [InlineData("an object identifier", "PrivateIE-ID", "80 06 2B0601048237", "{'global':'1.3.6.1.4.311'}")]
    [InlineData("text", "URI-Address", "03 612F62", "'a/b'")]
    [InlineData("a list of enumerations", "UL-InterferenceOverloadIndication", "02 88",
        "['low-interference','medium-interference']")]
    public void A_valid_encoding_has_its_value(string label, string type, string hex, string expected)
    {
        string value = Decode(type, hex).GetProperty("value").GetRawText();

        Assert.Equal((label, expected), (label, value.Replace('"', '\'')));
    }

    [Theory]
    [InlineData("a number above its range", "UE-X2AP-ID", "1000", "OutOfRange")]
    [InlineData("a wide number above its range", "BitRate", "80 02540BE401", "OutOfRange")]
    [InlineData("more octets than the range has", "BitRate", "A0 000000000001", "OutOfRange")]
    [InlineData("an index beyond the root", "Criticality", "C0", "OutOfRange")]
    [InlineData("the same inside a packed list", "UL-InterferenceOverloadIndication", "02 18", "OutOfRange")]
    [InlineData("an integer of no octets", "E-RAB-ID", "80 00", "BadLength")]
    [InlineData("an integer of nine octets", "E-RAB-ID", "80 09 010000000000000000", "IntegerTooLarge")]
    [InlineData("a fragment of no units", "UERadioCapability", "C0 00", "BadLength")]
    [InlineData("a fragment of five units", "UERadioCapability", "C5 00", "BadLength")]
    [InlineData("a size below its bound", "ReceiveStatusOfULPDCPSDUsPDCP-SNlength18", "00", "BadLength")]
    [InlineData("half a length", "UERadioCapability", "81", "Truncated")]
    [InlineData("an empty open type", "QCI", "", "Truncated")]
    [InlineData("an arc that never ends", "PrivateIE-ID", "80 02 2B86", "BadObjectIdentifier")]
    [InlineData("a control character", "URI-Address", "01 0A", "BadCharacter")]
    [InlineData("a byte too many", "QCI", "09 00", "TrailingBytes")]
    public void An_invalid_encoding_has_its_reason(string label, string type, string hex, string reason)
    {
        string expected = $"not of the type {type}: {Enum.Parse<PerError>(reason).Describe()}";

        Assert.Equal((label, expected), (label, Decode(type, hex).GetProperty("error").GetString()));
    }

    [Theory]
    [InlineData(127, "7F", 128)]
    [InlineData(128, "8080", 130)]
    [InlineData(16383, "BFFF", 16385)]
    [InlineData(16384, "C1", 16386)]
    [InlineData(65536, "C4", 65538)]
    [InlineData(100_000, "C4", 100_004)]
    public void Long_values_come_in_fragments_also_inside_one_another(int length, string head, int encodedLength)
    {
        byte[] octets = new byte[length];
        new Random(length).NextBytes(octets);
        var context = new PerContext();

        byte[] encoded = PerWriter.Encode(octets, X2APMessage.Write);
        Assert.True(X2apMessage.Read(Pdus.Wrap(octets), context).Ies.TryFind(IeId.X2APMessage, out PerReader value));

        Assert.Equal((head, encodedLength), (Convert.ToHexString(encoded)[..head.Length], encoded.Length));
        Assert.Equal(octets, X2APMessage.From(value));
        Assert.False(context.Failed);
    }

    [Theory]
    [InlineData("an unknown procedure", "00 F0 40 02 ABCD", "'message':'Unknown','pdu':{'initiatingMessage':"
        + "{'procedureCode':240,'criticality':'ignore','value':'ABCD'}}")]
    [InlineData("an unknown kind", "81 01 AB", "'message':'Unknown','pdu':{'_ext_1':'AB'}")]
    [InlineData("bytes after the end", "81 01 AB 0000", "'message':'Unknown','pdu':{'_ext_1':'AB'},'trailing_bytes':2")]
    [InlineData("a fourth kind in the root", "60 00 00 01 00",
        "'error':'a value is outside the range of its type at byte 0'")]
    [InlineData("a bad IE", "00 07 00 08 000001 0005 40 01 6E",
        "'error':'ResetRequest: a value is outside the range of its type at byte 11, in IE 5 (Cause)'")]
    public void A_whole_pdu_has_its_line(string label, string hex, string expected) =>
        Assert.Equal((label, $"{{{expected}}}"), (label, Pdus.Json(Pdus.Hex(hex)).Replace('"', '\'')));

    [Theory]
    [InlineData(63, 0x83, true)]
    [InlineData(64, 0x83, false)]
    [InlineData(1, 0x84, false)]
    public void An_object_identifier_is_read_up_to_its_bounds(int subidentifiers, byte first, bool isRead)
    {
        byte[] arc = [first, .. Enumerable.Repeat((byte)0xFF, 17), 0x7F];
        var id = new PrivateIEIDValue { Global = [.. Enumerable.Repeat(arc, subidentifiers).SelectMany(b => b)] };

        JsonElement ie = Decode("PrivateIE-ID", Convert.ToHexString(PerWriter.Encode(id, PrivateIEID.Write)));

        Assert.Equal(isRead, ie.GetRawText().Contains($".{UInt128.MaxValue}", StringComparison.Ordinal));
    }

    [Fact]
    public void A_message_is_written_as_the_standard_lays_it_out() =>
        Assert.Equal(Pdus.Hex("00 07 00 08 000001 0005 40 01 64"), Pdus.Reset(Pdus.Cause));

    [Fact]
    public void Writing_a_value_outside_its_type_throws()
    {
        Assert.Throws<ArgumentOutOfRangeException>(() => PerWriter.Encode(4096, UEX2APID.Write));
        Assert.Throws<ArgumentOutOfRangeException>(() => PerWriter.Encode(0x1000000u, PLMNIdentity.Write));
        Assert.Throws<ArgumentOutOfRangeException>(
            () => PerWriter.Encode<LastVisitedCellItemValue[]>([], UEHistoryInformation.Write));
        Assert.Throws<ArgumentException>(() => PerWriter.Encode(new CauseValue(), Cause.Write));
    }

    private static JsonElement Decode(string type, string hex) =>
        JsonElement.Parse(Pdus.Json(Pdus.Reset(new Ie(9000, Criticality.Ignore, Pdus.Hex(hex))), $"9000=test:{type}"))
            .GetProperty("pdu").GetProperty("initiatingMessage").GetProperty("value").GetProperty("protocolIEs")[0];
}
