using X2Stream.Decode.X2ap;

namespace X2Stream.Decode.Tests;

public class MaskingTests
{
    private const string KeyHex = "5EC2E75EC2E7";

    private static readonly byte[] KeyBytes = [.. Enumerable.Repeat(Pdus.Hex(KeyHex), 6).SelectMany(b => b).Take(32)];
    private static readonly Ie Key = SgNBAdditionRequestIEs.SgNBSecurityKey(new BitString(KeyBytes));
    private static readonly Ie Report = RLFIndicationIEs.UERLFReportContainer(KeyBytes);
    private static readonly Ie Command =
        HandoverRequestAcknowledgeIEs.TargeteNBtoSourceENBTransparentContainer(KeyBytes);
    private static readonly byte[] Request = X2apMessage.Encode(MessageType.SgNBAdditionRequest, Key);

    public static TheoryData<string, byte[]> HidingPlaces => new()
    {
        { "in its own message", Request },
        { "behind a gateway", Pdus.Wrap(Request) },
        { "behind too many gateways", Enumerable.Range(0, 20).Aggregate(Request, (pdu, _) => Pdus.Wrap(pdu)) },
        { "in a cut message behind a gateway", Pdus.Wrap(Request[..24]) },
        { "after the end of a wrapped message", Pdus.Wrap([.. Pdus.Reset(Pdus.Cause), .. Request]) },
        { "in the wrong message", Pdus.Reset(Key) },
        { "in the wrong container", Pdus.Wrap(Pdus.Reset(), Key) },
        { "in a wrapper in the wrong message", Pdus.Reset(X2APMessageTransferIEs.X2APMessage(Request)) },
        { "in an unknown procedure", [0x00, 0xF0, .. Request[2..]] },
        { "in a bound IE", Pdus.Reset(Key with { Id = 9000 }) },
        { "in a bound IE that does not fit", Pdus.Reset(new Ie(9000, Criticality.Ignore, KeyBytes[..31])) },
        { "in a handover command", X2apMessage.Encode(MessageType.HandoverRequestAcknowledge, Command) },
        { "in a handover command in the wrong message", Pdus.Reset(Command) },
        { "in an RLF report behind a gateway", Pdus.Wrap(X2apMessage.Encode(MessageType.RLFIndication, Report)) },
        { "in a bound RRC context", Pdus.Reset(new Ie(9001, Criticality.Ignore, [32, .. KeyBytes])) },
    };

    [Theory]
    [MemberData(nameof(HidingPlaces))]
    public void A_key_is_shown_only_on_request(string label, byte[] pdu)
    {
        var bindings = IeBindings.Parse("9000=key:SeNBSecurityKey", "9001=context:RRC-Context");

        string masked = Pdus.Json(pdu, new X2apJson(bindings, addRadio: true));
        Assert.False(masked.Contains(KeyHex, StringComparison.Ordinal), label);
        Assert.Contains(KeyHex, Pdus.Json(pdu, new X2apJson(bindings, showKeys: true)), StringComparison.Ordinal);
    }

    [Fact]
    public void An_error_quotes_no_bytes() => Assert.Equal(
        """{"error":"SgNBAdditionRequest: a value runs past the end of its data at byte 4"}""",
        Pdus.Json(Request[..^1]));

    [Fact]
    public void A_wrapped_message_without_a_key_keeps_its_octets()
    {
        string line = Pdus.Json(Pdus.Wrap(Pdus.Reset(Pdus.Cause)));

        Assert.Contains(Convert.ToHexString(Pdus.Reset(Pdus.Cause)), line, StringComparison.Ordinal);
        Assert.Contains("\"wrapped\":{\"message\":\"ResetRequest\"", line, StringComparison.Ordinal);
    }

    // After regenerating from a later release, this finds a new place where a key can be.
    [Fact]
    public void The_lists_of_what_can_hold_a_key_agree_with_the_modules()
    {
        var holders = new HashSet<AsnTypeId> { AsnTypeId.X2APMessage, AsnTypeId.X2APMessageTransfer };
        foreach (AsnTypeId type in Enum.GetValues<AsnTypeId>().Where(type => type != AsnTypeId.None))
        {
            var decoder = new X2apJson(IeBindings.Parse($"9000=test:{AsnTypes.Names[(int)type]}"));
            if (Enumerable.Range(0, Secrets.CanBeIn(type) ? 200 : 5).Any(seed => IsMasked(type, seed, decoder)))
            {
                holders.Add(type);
            }
        }

        // The envelope's own types hold a key only by their open type, whose random bytes have none.
        holders.UnionWith([
            AsnTypeId.X2APPDU, AsnTypeId.InitiatingMessage, AsnTypeId.SuccessfulOutcome, AsnTypeId.UnsuccessfulOutcome,
        ]);
        Assert.Equal(Enum.GetValues<AsnTypeId>().Where(Secrets.CanBeIn).Order(), holders.Order());
        Assert.All(
            typeof(IeId).Assembly.GetTypes().Select(type => type.GetField("Set")?.GetValue(null)).OfType<IeSet>()
                .SelectMany(set => set.Ies),
            ie => Assert.Equal(holders.Contains(ie.Type), Secrets.CanBeIn(ie.Id)));

        static bool IsMasked(AsnTypeId type, int seed, X2apJson decoder)
        {
            var ie = new Ie(9000, Criticality.Ignore, RandomValues.Encode(type, new RandomValues(seed).Value(type)));
            return Pdus.Json(Pdus.Reset(ie), decoder).Contains($"\"{Secrets.Mask}\"", StringComparison.Ordinal);
        }
    }
}
