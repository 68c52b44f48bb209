using X2Stream.Decode.X2ap;

namespace X2Stream.Decode.Tests;

public class TypedViewTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(19)]
    [InlineData(20)]
    [InlineData(110)]
    public void Overload_indications_come_packed(int prbs)
    {
        var levels = Enumerable.Range(0, prbs).Select(prb => (ULInterferenceOverloadIndicationItem)(prb % 3)).ToArray();
        var context = new PerContext();

        X2apMessage message = X2apMessage.Read(LoadInformation(levels), context);

        Assert.Equal(MessageType.LoadInformation, message.Type);
        Assert.True(message.Ies.TryFind(IeId.CellInformation, out PerReader list));
        Assert.True(CellInformationList.From(list).TryFind(IeId.CellInformationItem, out PerReader value));
        CellInformationItem item = CellInformationItem.From(value);
        Assert.Equal((0x00F110u, 0x1234501u), (item.CellID.PLMNIdentity, item.CellID.EUTRANcellIdentifier));
        BitSpan packed = item.UlInterferenceOverloadIndication.Packed;
        Assert.Equal(3 * prbs, packed.Length);
        for (int prb = 0; prb < prbs; prb++)
        {
            Assert.Equal((ulong)levels[prb], packed.Read(3 * prb, 3));
        }

        Assert.Equal(PerError.None, context.Error);
    }

    [Fact]
    public void A_list_with_an_extension_value_is_enumerated_instead()
    {
        var levels = new ULInterferenceOverloadIndicationItem[40];
        levels[25] = (ULInterferenceOverloadIndicationItem)7;

        var list = ULInterferenceOverloadIndication.From(
            new PerContext().Open(PerWriter.Encode(levels, ULInterferenceOverloadIndication.Write)));

        Assert.Equal(0, list.Packed.Length);
        var read = new List<ULInterferenceOverloadIndicationItem>();
        foreach (var level in list)
        {
            read.Add(level);
        }

        Assert.Equal(levels, read);
        Assert.Null(read[25].AsnName());
        Assert.Equal("high-interference", read[0].AsnName());
    }

    private static byte[] LoadInformation(ULInterferenceOverloadIndicationItem[] levels) => X2apMessage.Encode(
        MessageType.LoadInformation,
        LoadInformationIEs.CellInformation(
        [
            CellInformationItemIEs.CellInformationItem(
                new() { CellID = Pdus.Cell, UlInterferenceOverloadIndication = levels }),
        ]));
}
