namespace X2Stream.Ingest.Tests;

public class MutationTests
{
    /// <summary><see cref="Outcome"/> checks the accounting, the order of time and the use of numbers.</summary>
    [Theory]
    [InlineData("capture")]
    [InlineData("layers")]
    [InlineData("sctp")]
    [InlineData("archive")]
    [InlineData("trace")]
    public void Mutated_input_keeps_the_feeds_promises(string target)
    {
        byte[][] seeds = [.. Targets.Seeds(target)];
        int withMessages = 0;
        for (int seed = 0; seed < 600; seed++)
        {
            byte[] input = Mutate(seeds, new Random(seed));
            Exception error = Record.Exception(() =>
                withMessages += Math.Sign(Targets.Run(target, input).Counters.X2apMessages));
            Assert.True(error is null, $"Seed {seed}, input {Convert.ToHexString(input)}: {error}");
        }

        Assert.InRange(withMessages, 60, 599);
    }

    private static byte[] Mutate(byte[][] seeds, Random random)
    {
        List<byte> bytes =
            [.. seeds[random.Next(seeds.Length)], .. random.Next(3) == 0 ? seeds[random.Next(seeds.Length)] : []];
        for (int left = random.Next(1, 6); left > 0 && bytes.Count > 0; left--)
        {
            int at = random.Next(bytes.Count), length = random.Next(Math.Min(40, bytes.Count - at));
            switch (random.Next(8))
            {
                case 0:
                    bytes.RemoveRange(at, length);
                    break;
                case 1:
                    bytes.InsertRange(random.Next(bytes.Count), bytes.GetRange(at, length));
                    break;
                case 2 or 3:
                    bytes[at] = random.GetItems<byte>([0, 1, 0x7F, 0x80, 0xFF], 1)[0];
                    break;
                default:
                    bytes[at] ^= (byte)(1 << random.Next(8));
                    break;
            }
        }

        return [.. bytes];
    }
}
