using System.Text.Json;
using X2Stream.Decode.X2ap;

namespace X2Stream.Decode.Tests;

public class MutationTests
{
    [Fact]
    public void A_damaged_message_gives_json_or_an_error_and_all_walks_agree_which()
    {
        var context = new PerContext();
        var decoder = new X2apJson(IeBindings.Parse("60000=vendor:ECGI"));
        var random = new Random(1);
        int decoded = 0, refused = 0;
        foreach (MessageType type in RandomValues.Messages)
        {
            byte[] whole = Enumerable.Range(0, 99).Select(seed => new RandomValues(seed).Pdu(type))
                .First(pdu => pdu.Length < 3000);
            for (int round = 0; round < 150; round++)
            {
                byte[] pdu = Mutate(whole, random);

                X2apChecksum.Fold(pdu, context);
                bool isError = JsonElement.Parse(Pdus.Json(pdu, decoder)).TryGetProperty("error", out _);
                bool isReported =
                    Pdus.Check(pdu).Exists(found => found.Error is not (PerError.None or PerError.TrailingBytes));

                Assert.True(isError == context.Failed && isReported == isError, Convert.ToHexString(pdu));
                Assert.InRange(context.Failed ? context.ErrorByte : 0, 0, pdu.Length);
                (decoded, refused) = isError ? (decoded, refused + 1) : (decoded + 1, refused);
            }
        }

        Assert.True(decoded > 1000 && refused > 1000, $"{decoded} decoded and {refused} refused");
    }

    [Fact]
    public void Views_survive_damage_and_refuse_what_the_walk_refuses()
    {
        var context = new PerContext();
        var random = new Random(2);
        AsnTypeId[] types =
        [
            AsnTypeId.UEContextInformation, AsnTypeId.UEHistoryInformation, AsnTypeId.CellInformationItem,
            AsnTypeId.CellMeasurementResultItem, AsnTypeId.ServedCells, AsnTypeId.InitiatingNodeTypeEndcX2Setup,
        ];
        foreach (AsnTypeId type in types)
        {
            Func<PerReader, object> copy = ViewCopier.For(type);
            for (int seed = 0; seed < 500; seed++)
            {
                byte[] bytes = Mutate(RandomValues.Encode(type, new RandomValues(seed).Value(type)), random);

                copy(context.Open(bytes));
                bool viewFailed = context.Failed;
                PerReader reader = context.Open(bytes);
                X2apChecksum sum = default;
                AsnTypes.Walk(type, ref reader, ref sum);

                // The walk also enters the values of IEs, so it may find more.
                Assert.True(context.Failed || !viewFailed, $"{type}, seed {seed}");
            }
        }
    }

    [Fact]
    public void Every_cut_of_a_message_is_truncated()
    {
        var context = new PerContext();
        byte[][] pdus = [new RandomValues(3).Pdu(MessageType.HandoverRequest), Pdus.Wrap(new byte[17_000])];
        foreach (byte[] pdu in pdus)
        {
            for (int length = 0; length < pdu.Length; length++)
            {
                X2apChecksum.Fold(pdu.AsSpan(0, length), context);
                Assert.Equal((length, PerError.Truncated), (length, context.Error));
            }
        }
    }

    private static byte[] Mutate(byte[] whole, Random random)
    {
        List<byte> bytes = [.. whole];
        for (int edits = 1 + random.Next(3); edits > 0 && bytes.Count > 0; edits--)
        {
            int at = random.Next(bytes.Count);
            switch (random.Next(10))
            {
                case 0:
                    bytes.RemoveAt(at);
                    break;
                case 1:
                    bytes.Insert(at, (byte)random.Next(256));
                    break;
                case 2 or 3:
                    bytes[at] = random.GetItems<byte>([0x00, 0x7F, 0x80, 0xC1, 0xC4, 0xFF], 1)[0];
                    break;
                default:
                    bytes[at] ^= (byte)(1 << random.Next(8));
                    break;
            }
        }

        return [.. bytes];
    }
}
