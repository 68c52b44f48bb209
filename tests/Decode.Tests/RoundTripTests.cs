using System.Text;
using System.Text.Json;
using X2Stream.Decode.X2ap;

namespace X2Stream.Decode.Tests;

public class RoundTripTests
{
    [Fact]
    public void Every_type_is_read_by_its_view_and_written_again_to_the_same_bytes()
    {
        var context = new PerContext();
        foreach (AsnTypeId type in Enum.GetValues<AsnTypeId>().Where(type => type != AsnTypeId.None))
        {
            Func<PerReader, object> copy = ViewCopier.For(type);
            for (int seed = 0; seed < 12; seed++)
            {
                byte[] bytes = RandomValues.Encode(type, new RandomValues(seed).Value(type));

                object read = copy(context.Open(bytes));

                Assert.False(context.Failed, $"{type}, seed {seed}: {context.Error}");
                Assert.True(bytes.SequenceEqual(RandomValues.Encode(type, read)), $"{type}, seed {seed}");
            }
        }
    }

    [Fact]
    public void Every_message_shows_in_json_the_values_that_were_written()
    {
        var decoder = new X2apJson(IeBindings.None, showKeys: true);
        var cases = from type in RandomValues.Messages from seed in Enumerable.Range(0, 20) select (type, seed);
        foreach ((MessageType type, int seed) in cases)
        {
            var random = new RandomValues(seed);
            byte[] pdu = random.Pdu(type);

            JsonElement line = JsonElement.Parse(Pdus.Json(pdu, decoder));

            Assert.Equal(type.AsnName(), line.GetProperty("message").GetString());
            Assert.True(random.Leaves.SequenceEqual(Leaves(line.GetProperty("pdu"))), $"{type}, seed {seed}");
            Assert.All(Pdus.Check(pdu), found => Assert.True(
                found is { Kind: ViolationKind.UnknownIe, IeId: 60000 }, $"{type}, seed {seed}: {found}"));
        }
    }

    [Fact]
    public void Reading_allocates_nothing_even_with_fragments_and_errors()
    {
        byte[] large = Pdus.Wrap(Encoding.ASCII.GetBytes(new string('x', 70_000)));
        byte[][] pdus = [.. RandomValues.Messages.Select(new RandomValues(1).Pdu), large, large[..50_000], [0]];
        var context = new PerContext();
        var checker = new X2apChecker(IeBindings.Parse("60000=vendor:ECGI"));
        var counter = default(ViolationCounter);
        long allocated = 0;

        for (int pass = 0; pass < 3; pass++)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            foreach (byte[] pdu in pdus)
            {
                X2apChecksum.Fold(pdu, context);
                checker.Check(pdu, ref counter);
            }

            allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.Equal(0, allocated);
        Assert.NotEqual(0, counter.Count);
    }

    [Fact]
    public void The_checksum_depends_on_a_value_deep_in_a_message()
    {
        var context = new PerContext();
        Assert.Equal(
            256, Enumerable.Range(0, 256).Select(id => X2apChecksum.Fold(Request(id), context)).Distinct().Count());

        static byte[] Request(int id)
        {
            var cell = new ECGIValue { PLMNIdentity = 1, EUTRANcellIdentifier = (uint)id };
            Ie item = CellInformationItemIEs.CellInformationItem(new() { CellID = cell });
            return X2apMessage.Encode(MessageType.LoadInformation, LoadInformationIEs.CellInformation([item]));
        }
    }

    private static IEnumerable<string> Leaves(JsonElement json) => json.ValueKind switch
    {
        JsonValueKind.Object => json.EnumerateObject().SelectMany(member => Leaves(member.Value)),
        JsonValueKind.Array => json.EnumerateArray().SelectMany(Leaves),
        JsonValueKind.String => [json.GetString()],
        _ => [json.GetRawText()],
    };

    private struct ViolationCounter : IViolationHandler
    {
        public int Count;

        public void Report(in Violation violation) => Count++;
    }
}
