using static X2Stream.Ingest.Tests.Wire.Bytes;
using static X2Stream.Ingest.Tests.Wire.Chunks;
using static X2Stream.Ingest.Tests.Wire.Exports;
using static X2Stream.Ingest.Tests.Wire.Files;
using static X2Stream.Ingest.Tests.Wire.Headers;

namespace X2Stream.Ingest.Tests.Wire;

/// <summary>
/// What the mutation tests and the fuzzer run, and the inputs that they start from. The inputs of the two inner targets
/// are records of two bytes of settings, one of length, and a body, so that no mutation is wasted on outer framing.
/// </summary>
internal static class Targets
{
    private static readonly int[] LinkTypes = [1, 0, 9, 12, 50, 51, 101, 104, 108, 113, 219, 228, 229, 239, 276, 999];
    private static readonly byte[] Interfaces =
        Joined([Little.Section(), .. LinkTypes.Select(type => Little.Interface(type))]);
    private static readonly long[] Steps = [0, 200, 20 * Ms, 250 * Ms, 3 * Second, 61 * Second, -500 * Ms, -5 * Second];

    /// <summary>Limits so low that a few packets reach them.</summary>
    private static FeedOptions Tight => new() { TraceFrames = true, MostMessageBytes = 400, Memory = new(8 * 3000) };

    public static Outcome Run(string target, byte[] input) => Outcome.Of(target switch
    {
        "capture" or "archive" or "trace" => input,
        "layers" => Joined(Records(input)
            .Select(record => Little.Enhanced(Start + record.Time, record.Body, record.Choice % LinkTypes.Length))
            .Prepend(Interfaces)),
        "sctp" => Pcap(Records(input).Select(record =>
            new Timed(record.Time, IPv4(record.Choice >> 4, record.Choice & 15, record.Body))), linkType: 101),
        _ => throw new ArgumentException($"There is no target {target}."),
    }, Tight);

    public static IEnumerable<byte[]> Seeds(string target) => target switch
    {
        "capture" => CaptureSeeds(),
        "archive" => ArchiveSeeds(),
        "trace" => [TraceSeed],
        "layers" => Forms.Of(SctpPacket(7, Data(1))).Values.Select(form =>
            form.Frames.SelectMany(frame => Record(Array.IndexOf(LinkTypes, form.LinkType), 1, frame)).ToArray()),
        _ => SctpSeeds(),
    };

    private static IEnumerable<(int Choice, long Time, byte[] Body)> Records(byte[] input)
    {
        long time = 0;
        for (int at = 0; at + 3 <= input.Length; at += 3 + input[at + 2])
        {
            time += Steps[input[at + 1] % Steps.Length];
            yield return (input[at], time, input[(at + 3)..Math.Min(at + 3 + input[at + 2], input.Length)]);
        }
    }

    private static byte[] Record(int choice, int step, byte[] body) =>
        [(byte)choice, (byte)step, (byte)body.Length, .. body];

    private static IEnumerable<byte[]> CaptureSeeds()
    {
        Timed[] frames = [.. Enumerable.Range(1, 4).Select(i => new Timed(i * 600 * Ms, Plain(1, 2, 7, Data(i))))];
        byte[] pcap = Pcap(frames);
        return
        [
            pcap, Gzip(pcap), Zstd(pcap),
            [.. Big.Header(magic: 0xA1B23C4D, minor: 3), .. frames.SelectMany(frame => Big.Record(frame, 1000))],
            [
                .. Little.Section(), .. Little.Interface(), .. Little.Enhanced(Start, frames[0].Frame),
                .. Little.Simple(frames[1].Frame), .. Little.Block(0xBAD, Zeros(5)),
                .. Little.Obsolete(Start, frames[2].Frame),
                .. Big.Section(), .. Big.Interface(1, 0x8A, Start / Second), .. Big.Enhanced(1024, frames[3].Frame),
            ],
        ];
    }

    private static byte[] TraceSeed => Trace(
        Session("01", Message("2.5", "0005000100"), Message("0.01", "0810", "RRC", "MeasurementReport"))
        + Session("", Message("1", "20 05 00", "x2ap"), Message("9", "00", "S1AP")));

    private static IEnumerable<byte[]> ArchiveSeeds()
    {
        byte[] pcap = CaptureSeeds().First();
        byte[] stored = Zip(System.IO.Compression.CompressionLevel.NoCompression, ("a", pcap), ("b", TraceSeed));
        return
        [
            stored, Zip(("a", Zstd(pcap)), ("readme", [.. "text"u8])), Tar(("a", pcap), ("b", stored)),
            Gzip(Tar(("a", pcap))), Lz4(pcap), Bzip2(pcap),
            Pcap([new(0, [0, 12, 0, 4, .. "x2ap"u8, 0, 20, 0, 4, .. U32(1), .. Zeros(4), .. Pattern(1)])], 252),
        ];
    }

    private static IEnumerable<byte[]> SctpSeeds()
    {
        byte[] piece = Pattern(1, 6);
        byte[][][] stories =
        [
            [
                Send(0x12, 0, Init(8, 10, 1, 3)), Send(0x21, 8, InitAck(7, 50, 2, 4)), Send(0x12, 7, CookieEcho),
                Send(0x21, 8, CookieAck), Send(0x12, 7, Data(10)), Send(0x43, 8, Sack(10), Data(50)),
                Send(0x12, 7, Shutdown(50)), Send(0x12, 0, Init(18, 90)), Send(0x21, 18, Abort()),
            ],
            [
                Send(0x12, 7, Data(1, piece, First)), Send(0x12, 7, Data(3, piece, Last)),
                Send(0x21, 8, Sack(1, (2, 2))),
                Send(0x34, 7, Data(2, piece, Middle)), Send(0x21, 8, Sack(6, (2, 3), (5, 5))), Send(0x12, 7, Data(5)),
            ],
            [
                Send(0x12, 7, IData(2, 1, 0, Last, 1, piece), IData(3, 2, 0, First, 18, piece)),
                Send(0x12, 7, IData(1, 1, 0, First, 27, piece), IData(4, 2, 0, Last, 1, piece)),
            ],
            [
                Send(0x12, 7, Data(1)), Send(0x34, 8, Data(70)), Send(0x34, 8, Sack(1)), Send(0x56, 7, Data(9000)),
                Send(0x12, 9, Data(500)), Send(0x12, 7, Data(1)), Send(0x78, 7, Heartbeat), Send(0x9A, 3, Data(4)),
                Send(0xBC, 4, Data(4)), Send(0xDE, 5, Sack(4)), Send(0x21, 9, Abort(reflected: true)),
            ],
        ];
        return stories.Select(story => story.SelectMany(record => record).ToArray());

        static byte[] Send(int hosts, int tag, params byte[][] chunks) =>
            Record(hosts, 1, SctpPacket(tag, Joined(chunks)));
    }
}
