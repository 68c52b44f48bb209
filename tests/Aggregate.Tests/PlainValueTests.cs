using X2Stream.Aggregate.Messages;
using X2Stream.Decode.Tests;

namespace X2Stream.Aggregate.Tests;

/// <summary>What is read straight from the octets must be what the codec reads, also where it is broken.</summary>
public sealed class PlainValueTests
{
    private readonly BothWays _readers = new();
    private readonly Random _random = new(1);

    [Fact]
    public void Plain_values_take_the_short_way()
    {
        for (int round = 0; round < 100; round++)
        {
            Assert.All(PlainIes(), each => Assert.True(
                PlainValues.TryRead(each.Ie.Id, Field.None, each.Ie.Value, new Message()),
                $"IE {each.Ie.Id}: {Convert.ToHexString(each.Ie.Value)}"));
        }
    }

    [Fact]
    public void Every_flipped_bit_and_every_cut_of_a_value_reads_as_the_codec_does()
    {
        (int good, int broken) = (0, 0);
        for (int round = 0; round < 25; round++)
        {
            foreach ((MessageType type, Ie ie) in PlainIes())
            {
                // The later of two like IEs counts, so the others that the message needs can come first.
                foreach (byte[] value in Damaged(ie.Value))
                {
                    byte[] pdu = Pdu(type, [.. Needed(type), new Ie(ie.Id, ie.Criticality, value)]);
                    (_readers.Read(pdu) ? ref good : ref broken)++;
                }
            }
        }

        Assert.True(good > 10_000 && broken > 10_000, $"{good} good and {broken} broken");
    }

    [Fact]
    public void Random_messages_of_every_type_read_as_the_codec_does()
    {
        var values = new RandomValues(1);
        Assert.All(RandomValues.Messages, type => Assert.Equal(
            type != MessageType.X2APMessageTransfer, _readers.Read(values.Pdu(type)) || IsIncomplete(type)));
        Assert.InRange(Damaged(Request()).Concat(Damaged(Acknowledge())).Count(_readers.Read), 1000, 4000);

        // A random value need not have the IE that names its sender.
        static bool IsIncomplete(MessageType type) => Needs.Of(type).Required.HasFlag(Field.Node);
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

    private (MessageType Type, Ie Ie)[] PlainIes() =>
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
