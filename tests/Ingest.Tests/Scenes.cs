namespace X2Stream.Ingest.Tests;

/// <summary>Short ways to write traffic. Host 1 sends to host 2 with tag 7, and host 2 answers with tag 8.</summary>
internal static class Scenes
{
    public static Timed At(long time, int from, int to, long tag, params byte[][] chunks) =>
        new(time, Plain(from, to, tag, chunks));

    public static Timed Forth(long time, params byte[][] chunks) => At(time, 1, 2, 7, chunks);

    public static Timed Back(long time, params byte[][] chunks) => At(time, 2, 1, 8, chunks);

    /// <summary>One message in each frame, with the TSNs from 1.</summary>
    public static Timed[] MessagesAt(params long[] times) => [.. times.Select((time, i) => Forth(time, Data(i + 1)))];

    /// <summary>The payloads that <see cref="Data(long)"/> gives these TSNs.</summary>
    public static List<string> PayloadsOf(params long[] tsns) =>
        [.. tsns.Select(tsn => Convert.ToHexString(Pattern((int)tsn)))];

    /// <summary>
    /// Links with all that a feed must undo: second paths, both kinds of fragment, repeats, and loss at the probe.
    /// The frames are in order and their times differ.
    /// </summary>
    public static List<Timed> Network(int seed, int messages, int firstHost = 1)
    {
        var random = new Random(seed);
        Dictionary<(int, int), long> tsns = [];
        List<Timed> frames = [];
        for (int i = 0; i < messages; i++)
        {
            int from = firstHost + random.Next(6), to = firstHost + (from - firstHost + random.Next(1, 6)) % 6;
            bool fresh = tsns.TryAdd((from, to), random.NextInt64(1L << 32));
            int path = fresh || random.Next(4) > 0 ? 0 : 1 << 20;
            long time = i * 20 * Ms;
            byte[][] pieces = [.. Pattern(seed + i, random.Next(10, 200)).Chunk(90)];
            bool missed = !fresh && random.Next(40) == 0;
            foreach ((int k, byte[] piece) in pieces.Index())
            {
                int flags = (k == 0 ? First : 0) | (k == pieces.Length - 1 ? Last : 0);
                byte[] packet = SctpPacket(from * 1000 + to, Data(++tsns[(from, to)], piece, flags));
                List<byte[]> parts =
                    [.. Fragments4(from | path, to | path, packet, random.Next(5) == 0 ? 48 : 1480, i * 4 + k)];
                foreach (long delay in missed ? [] : random.Next(10) == 0 ? new[] { 0, 200 * Ms + 7 } : [0])
                {
                    frames.AddRange(
                        parts.Select((part, n) => new Timed(time + delay + k * 2000 + n * 100, Ethernet(part))));
                }
            }

            frames.Add(At(time + 9 * Ms, to | path, from | path, to * 1000 + from, Sack(tsns[(from, to)])));
        }

        return [.. frames.OrderBy(frame => frame.Time)];
    }
}
