using X2Stream.Decode.Readers;
using X2Stream.Decode.Tests;

namespace X2Stream.Aggregate.Tests;

/// <summary>The typed readers give what was encoded, and refuse only what the whole codec refuses too.</summary>
public sealed class MessageReaderTests
{
    private readonly MessageReader _reader = new(IeBindings.None);
    private readonly PerContext _context = new();
    private readonly Random _random = new(1);

    [Fact]
    public void A_request_gives_the_values_that_were_encoded()
    {
        for (int round = 0; round < 100; round++)
        {
            (UEContextInformationValue ue, Cell target, int stay) = (AnyUe(), AnyCell(), _random.Next(4096));
            Assert.True(Read(Pdu(MessageType.HandoverRequest,
            [
                HandoverRequestIEs.OldENBUEX2APIDExtension(round),
                HandoverRequestIEs.OldENBUEX2APID(7),
                HandoverRequestIEs.TargetCellID(target.Ecgi),
                HandoverRequestIEs.UEContextInformation(ue),
                HandoverRequestIEs.UEHistoryInformation([Stay(A1, stay)]),
            ])));
            HandoverRequestInfo request = _reader.Message.Request;
            Assert.Equal(
                ((4096L * round) + 7, ue.MMEUES1APID, ue.ERABsToBeSetupList.Length, 10 * stay),
                (_reader.Message.Ids.Old, request.S1apId, request.BearerCount, request.Stay));
            Assert.Equal(target.Ecgi.EUTRANcellIdentifier, request.Target.Identity);
        }
    }

    [Fact]
    public void Every_flipped_bit_and_every_cut_of_a_value_is_read_or_refused()
    {
        (int good, int broken) = (0, 0);
        for (int round = 0; round < 25; round++)
        {
            foreach ((MessageType type, Ie ie) in CommonIes())
            {
                // The later of two like IEs counts, so the others that the message needs can come first.
                foreach (byte[] value in Damaged(ie.Value))
                {
                    byte[] pdu = Pdu(type, [.. Needed(type), new Ie(ie.Id, ie.Criticality, value)]);
                    (Read(pdu) ? ref good : ref broken)++;
                }
            }
        }

        Assert.True(good > 10_000 && broken > 10_000, $"{good} good and {broken} broken");
    }

    [Fact]
    public void Random_messages_of_every_type_are_read()
    {
        var values = new RandomValues(1);
        Assert.All(RandomValues.Messages, type => Assert.Equal(
            type != MessageType.X2APMessageTransfer, Read(values.Pdu(type)) || IsIncomplete(type)));
        Assert.InRange(Damaged(Request()).Concat(Damaged(Acknowledge())).Count(Read), 1000, 4000);

        // A random value need not have the IE that names its sender.
        static bool IsIncomplete(MessageType type) => Needs.Of(type).Reader == ReaderKind.Configuration;
    }

    private bool Read(byte[] pdu)
    {
        bool good = _reader.Read(pdu);
        X2apChecksum.Fold(pdu, _context);
        Assert.True(
            good || _context.Failed
                || _reader.Message.Errors is [{ Detail: ErrorCodes.Missing or ErrorCodes.NestedTransfer }],
            Convert.ToHexString(pdu));
        return good;
    }

    private static IEnumerable<byte[]> Damaged(byte[] bytes)
    {
        for (int bit = 0; bit < 8 * bytes.Length; bit++)
        {
            byte[] flipped = [.. bytes];
            flipped[bit / 8] ^= (byte)(1 << (bit % 8));
            yield return bit % 8 == 0 ? bytes[..(bit / 8)] : bytes;
            yield return flipped;
        }
    }

    private static Ie[] Needed(MessageType type) => type switch
    {
        MessageType.HandoverRequest => RequestIes(5, B1, null)[..5],
        MessageType.HandoverRequestAcknowledge => Ids(5, 6),
        _ => [SgNBAdditionRequestAcknowledgeIEs.MeNBUEX2APID(5), SgNBAdditionRequestAcknowledgeIEs.SgNBUEX2APID(6)],
    };

    private (MessageType Type, Ie Ie)[] CommonIes() =>
    [
        (MessageType.HandoverRequest, HandoverRequestIEs.OldENBUEX2APID(_random.Next(4096))),
        (MessageType.HandoverRequest, HandoverRequestIEs.OldENBUEX2APIDExtension(_random.Next(4096))),
        (MessageType.HandoverRequest, Because((CauseRadioNetwork)_random.Next(22))),
        (MessageType.HandoverRequest, HandoverRequestIEs.TargetCellID(AnyCell().Ecgi)),
        (MessageType.HandoverRequest, HandoverRequestIEs.UEContextInformation(AnyUe())),
        (MessageType.HandoverRequest,
            HandoverRequestIEs.UEHistoryInformation(Some(() => Stay(AnyCell(), _random.Next(4096))))),
        (MessageType.HandoverRequestAcknowledge, HandoverRequestAcknowledgeIEs.NewENBUEX2APID(_random.Next(4096))),
        (MessageType.HandoverRequestAcknowledge, HandoverRequestAcknowledgeIEs.ERABsAdmittedList(Some(AnyAdmitted))),
        (MessageType.SgNBAdditionRequestAcknowledge, SgNBAdditionRequestAcknowledgeIEs.SgNBUEX2APID(AnyNumber(32))),
    ];

    private T[] Some<T>(Func<T> make) => [.. Enumerable.Range(0, _random.Next(1, 4)).Select(_ => make())];

    private bool Toss() => _random.Next(2) == 0;

    private long AnyNumber(int mostBits) => _random.NextInt64(1L << _random.Next(1, mostBits + 1));

    private Cell AnyCell() => new((uint)AnyNumber(28));

    private GTPtunnelEndpointValue AnyTunnel() => new()
    {
        TransportLayerAddress = Toss() ? new(new byte[4 * _random.Next(1, 6)]) : BitString.FromNumber(5, 3),
        GTPTEID = (uint)AnyNumber(32),
    };

    private UEContextInformationValue AnyUe()
    {
        UEContextInformationValue ue = Ue(AnyNumber(32), algorithms: (uint)AnyNumber(16));
        ue.UEaggregateMaximumBitRate.UEaggregateMaximumBitRateDownlink = AnyNumber(33);
        ue.UEaggregateMaximumBitRate.UEaggregateMaximumBitRateUplink = AnyNumber(33);
        ue.ASSecurityInformation.NextHopChainingCount = _random.Next(8);
        ue.SubscriberProfileIDforRFP = Toss() ? _random.Next(1, 257) : null;
        ue.ERABsToBeSetupList = Some(AnyRequested);
        ue.RRCContext = new byte[_random.Next(1, 200)];
        return ue;
    }

    private Ie AnyRequested() => ERABsToBeSetupItemIEs.ERABsToBeSetupItem(new()
    {
        ERABID = _random.Next(16),
        ERABLevelQoSParameters = new()
        {
            QCI = _random.Next(256),
            AllocationAndRetentionPriority = new()
            {
                PriorityLevel = _random.Next(16),
                PreEmptionCapability = (PreEmptionCapability)_random.Next(2),
                PreEmptionVulnerability = (PreEmptionVulnerability)_random.Next(2),
            },
            GbrQosInformation = Toss() ? null : new()
            {
                ERABMaximumBitrateDL = AnyNumber(33),
                ERABMaximumBitrateUL = AnyNumber(33),
                ERABGuaranteedBitrateDL = AnyNumber(33),
                ERABGuaranteedBitrateUL = AnyNumber(33),
            },
        },
        DLForwarding = Toss() ? null : default(DLForwarding),
        ULGTPtunnelEndpoint = AnyTunnel(),
    });

    private Ie AnyAdmitted() => ERABsAdmittedItemIEs.ERABsAdmittedItem(new()
    {
        ERABID = _random.Next(16),
        ULGTPTunnelEndpoint = Toss() ? null : AnyTunnel(),
        DLGTPTunnelEndpoint = Toss() ? null : AnyTunnel(),
    });
}
