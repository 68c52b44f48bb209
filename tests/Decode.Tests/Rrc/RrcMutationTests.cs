using X2Stream.Decode.Rrc;
using X2Stream.Decode.Values;

namespace X2Stream.Decode.Tests;

public class RrcMutationTests
{
    [Fact]
    public void No_bytes_make_a_reader_throw_or_give_a_value_that_cannot_be()
    {
        var (target, random) = (new RrcTarget(), new Random(1));
        foreach (byte[] bytes in RrcTarget.Seeds())
        {
            for (int round = 0; round < 300; round++)
            {
                bytes[random.Next(1 + random.Next(100))] ^= (byte)(1 << random.Next(8));
                target.Run(bytes.AsSpan(0, round % 4 == 0 ? random.Next(60) : bytes.Length));
            }
        }

        target.Run([.. Enumerable.Repeat((byte)0xC4, 300_000)]);
    }

    [Fact]
    public void Readers_allocate_nothing()
    {
        var target = new RrcTarget();
        List<byte[]> seeds = [.. RrcTarget.Seeds()];
        Action<byte[]> run = bytes => target.Run(bytes);
        seeds.ForEach(run);

        long before = GC.GetAllocatedBytesForCurrentThread();
        seeds.ForEach(run);

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    [Fact]
    public void A_preparation_is_broken_wherever_it_is_cut_and_bytes_after_its_end_do_no_harm()
    {
        var (reader, random) = (new PreparationReader(), new Random(2));
        byte[] whole;
        RadioCell source;
        do
        {
            whole = RrcTarget.Sample(RrcTarget.Kind.Preparation, random);
        }
        while (!reader.Read(whole, out source, out _) || !source.IsWhole);

        RadioCell[] byLength = [.. Enumerable.Range(0, whole.Length).Select(length =>
            reader.Read(whole.AsSpan(0, length), out RadioCell cell, out _) ? cell : default)];

        int end = Array.IndexOf(byLength, source);
        Assert.InRange(end, 40, whole.Length);
        Assert.All(byLength.Index(), cut => Assert.Equal(cut.Index < end ? default : source, cut.Item));
    }

    [Fact]
    public void A_capability_in_fragments_is_stepped_over()
    {
        // One container of RAT type 0, of 16K and 2 octets; then an AS-Context with PCI 257.
        byte[] container = [0x02, 0x10, 0xC1, .. new byte[16384], 2, 0, 0, 0b1001_0000, 0b0001_0000, 0, 0];

        Assert.True(new PreparationReader().Read(container, out RadioCell source, out _));
        Assert.Equal(new RadioCell { Pci = 257, HasPci = true }, source);
    }
}
