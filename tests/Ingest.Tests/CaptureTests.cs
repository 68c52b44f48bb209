using X2Stream.Ingest.Buffers;
using X2Stream.Ingest.Captures;
using X2Stream.Ingest.Inputs;

namespace X2Stream.Ingest.Tests;

public class CaptureTests
{
    private const long Half = Second / 2;

    private static readonly Timed[] Frames = MessagesAt(0, Half, Second);

    private static readonly Dictionary<string, byte[]> Variants = new()
    {
        ["big-endian nanoseconds"] =
            [.. Big.Header(magic: 0xA1B23C4D), .. Frames.SelectMany(frame => Big.Record(frame, 1000))],
        ["frame check sequence, snap length 0"] =
            [.. Little.Header(0x24000001, snapLength: 0), .. Frames.SelectMany(frame => Little.Record(frame))],
        ["longer than the snap length and the wire"] =
            [.. Little.Header(snapLength: 20), .. Frames.SelectMany(frame => Little.Record(frame, secondLength: 20))],
        ["version 2.2, wire length first"] =
            [.. Little.Header(minor: 2), .. Frames.SelectMany(frame => Little.Record(frame, firstLength: 500))],
        ["version 2.3, either first"] =
        [
            .. Big.Header(minor: 3), .. Big.Record(Frames[0], firstLength: 500),
            .. Big.Record(Frames[1], secondLength: 500), .. Big.Record(Frames[2]),
        ],
        ["patched tcpdump"] =
        [
            .. Little.Header(magic: 0xA1B2CD34),
            .. Frames.SelectMany(frame => (byte[])[.. Little.Record(frame)[..16], .. Zeros(8), .. frame.Frame]),
        ],
        ["gzip in two members"] = [.. Gzip(Pcap(Frames)[..50]), .. Gzip(Pcap(Frames)[50..])],
        ["zstd after a skippable frame"] = [0x50, 0x2A, 0x4D, 0x18, 1, 0, 0, 0, 9, .. Zstd(Pcap(Frames))],
        ["pcapng of every kind"] =
        [
            .. Little.Section(), .. Little.Interface(), .. Little.Block(0xBAD, Zeros(300_000)),
            .. Little.Obsolete(Start, Frames[0].Frame),
            .. Big.Section(), .. Big.Interface(101, 12, Start / Second), .. Big.Interface(1, 0x8A, -5),
            .. Big.Enhanced(Half * 1_000_000, Frames[1].Frame[14..]),
            .. Big.Enhanced((Start / Second + 6) * 1024, Frames[2].Frame, index: 1),
        ],
    };

    public static TheoryData<string> VariantNames => [.. Variants.Keys];

    [Theory]
    [MemberData(nameof(VariantNames))]
    public void Each_file_format_gives_the_same_items_even_one_byte_at_a_time(string name)
    {
        var outcome = Outcome.Of(Feed.FromStream(new Trickle(Variants[name])));

        Assert.Equal(Outcome.Of(Frames).Items, outcome.Items);
        Assert.Equal([0, Half, Second], outcome.Messages.Select(message => message.Time));
        Assert.Empty(outcome.Warnings);
        Assert.Empty(outcome.Failures);
    }

    [Theory]
    [InlineData(1, false)]
    [InlineData(3, false)]
    [InlineData(3, true)]
    public void Records_are_whole_wherever_a_block_ends(int records, bool isPcapng)
    {
        for (int length = BlockPool.SmallestBytes - 120; length < BlockPool.SmallestBytes + 20; length++)
        {
            byte[][] frames =
                [.. Enumerable.Range(1, records).Select(number => Enumerable.Repeat((byte)number, length).ToArray())];
            byte[] capture = isPcapng
                ? [.. Little.Section(), .. Little.Interface(), .. frames.SelectMany(each => Little.Enhanced(1, each))]
                : Pcap([.. frames.Select(each => Frames[0] with { Frame = each })]);
            var pool = new BlockPool();
            using var reader = new CaptureReader(new StreamInput(new MemoryStream(capture)), pool);
            reader.BlockBytes = BlockPool.SmallestBytes;

            List<byte[]> read = [];
            for (var frame = new Frame[1]; reader.Read(frame) > 0; frame[0].Block.Release())
            {
                read.Add(frame[0].Bytes.ToArray());
            }

            Assert.Equal(frames, read);
            Assert.Equal((CaptureState.Ended, 0), (reader.State, pool.RentedBytes));
        }
    }

    [Fact]
    public void A_reader_that_is_paused_after_every_byte_gives_the_same_frames()
    {
        byte[] pcapng = Joined([Big.Section(), Big.Interface(), .. Frames.Select(each => Big.Enhanced(0, each.Frame))]);
        foreach (byte[] capture in new[] { Pcap(Frames), pcapng })
        {
            using var reader = new CaptureReader(new Stutter(capture), new Buffers.BlockPool());
            List<byte[]> read = [];
            for (var run = new Frame[4]; reader.State == CaptureState.Open;)
            {
                read.AddRange(run.Take(reader.Read(run)).Select(frame => frame.Bytes.ToArray()));
            }

            Assert.Equal(Frames.Select(frame => frame.Frame), read);
            Assert.Equal(CaptureState.Ended, reader.State);
        }
    }

    [Fact]
    public void Batches_do_not_depend_on_how_the_bytes_were_split()
    {
        byte[] capture = Pcap(Network(seed: 1, messages: 9000));
        Outcome whole = Outcome.Of(capture), split = Outcome.Of(Feed.FromStream(new Trickle(capture, 777)));

        Assert.True(whole.Batches.Count > 2);
        Assert.All(whole.Batches.SkipLast(1), batch => Assert.True(batch.IsClean));
        Assert.Equal(whole.Batches, split.Batches);
        Assert.Equal(whole.Items, split.Items);
    }

    [Fact]
    public void A_capture_cut_in_its_last_record_is_read_with_a_warning()
    {
        byte[] whole = Pcap(Network(seed: 2, messages: 3000));
        foreach (byte[] cut in new[] { whole[..^5], Gzip(whole)[..^40], Zstd(whole)[..^40] })
        {
            var outcome = Outcome.Of(cut);

            Assert.True(outcome.Messages.Count > 2000);
            Assert.Contains("cut off", outcome.Warnings.Single());
            Assert.Empty(outcome.Failures);
        }
    }

    [Fact]
    public void Corrupt_framing_names_the_offset_and_keeps_what_came_before()
    {
        byte[] pcap = Pcap(Frames),
            pcapng = [.. Little.Section(), .. Little.Interface(), .. Little.Enhanced(0, Frames[0].Frame)];

        var first = Outcome.Of([.. pcap, .. Little.Record(Frames[0], firstLength: int.MaxValue)]);
        var second = Outcome.Of([.. pcapng, .. Little.Block(6, Zeros(40))[..^1], 9]);

        Assert.Equal((3, pcap.Length), (first.Messages.Count, first.Failures.Single().Offset));
        Assert.Equal((1, pcapng.Length), (second.Messages.Count, second.Failures.Single().Offset));
        Assert.Single(Outcome.Of([.. pcap, .. Little.Record(Frames[0], firstLength: 100_000)]).Failures);
        Assert.StartsWith($"test: at offset {pcap.Length}: a record claims", first.Failures[0].ToString());
    }

    [Theory]
    [InlineData("", "empty")]
    [InlineData("d4c3b2a102000400", "too short")]
    [InlineData("68656c6c6f0a", "no pcap or pcapng")]
    [InlineData("1f8b0800000000000003ffffffff", "gzip")]
    [InlineData("28b52ffd00f8ffffffffffff", "zstd")]
    public void What_is_no_capture_fails(string hex, string cause) =>
        Assert.Contains(cause, Outcome.Of(Convert.FromHexString(hex)).Failures.Single().Cause);

    [Fact]
    public void A_damaged_packet_block_costs_only_its_frame_and_a_simple_one_takes_the_previous_time()
    {
        var outcome = Outcome.Of(
        [
            .. Little.Section(), .. Little.Interface(), .. Little.Simple(Frames[0].Frame),
            .. Little.Enhanced(Start + 5, Frames[1].Frame), .. Little.Enhanced(Start, Frames[1].Frame, index: 9),
            .. Little.Simple(Frames[2].Frame),
        ]);

        Assert.Equal([5, 5, 5], outcome.Messages.Select(message => message.Time));
        Assert.Equal(1, outcome.Counters[FrameFate.Malformed]);
    }

    [Fact]
    public void Hundreds_of_overlapping_files_merge_by_time()
    {
        using var folder = new TempFolder();
        List<Timed> frames = Network(seed: 3, messages: 1500);
        foreach (var part in frames.Index().GroupBy(each => each.Index % 300, each => each.Item))
        {
            File.WriteAllBytes(folder[$"{part.Key}"], part.Key % 7 == 0 ? Gzip(Pcap(part)) : Pcap(part));
        }

        File.WriteAllText(folder["notes.txt"], "not a capture");
        using var feed = Feed.FromPaths([folder.Path]);
        var outcome = Outcome.Of(feed);

        Assert.Equal(Outcome.Of(frames).Items, outcome.Items);
        Assert.Contains("notes.txt: skipped", outcome.Warnings.Single());
        Assert.Equal(feed.BytesTotal, feed.BytesRead);
    }

    [Fact]
    public void Rotated_files_keep_their_order_among_equal_times()
    {
        using var folder = new TempFolder();
        string[] paths = [.. Enumerable.Range(1, 12).Select(i => folder[$"feed.pcap{i}"])];
        for (int i = 0; i < paths.Length; i++)
        {
            File.WriteAllBytes(paths[i], Pcap([Forth(0, Data(i + 1))]));
        }

        Assert.Equal(
            PayloadsOf(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12), Outcome.Of(Feed.FromPaths(paths.Order())).Payloads);
    }

    [Fact]
    public void A_bad_file_fails_without_costing_the_others_and_a_missing_one_fails_first()
    {
        using var folder = new TempFolder();
        File.WriteAllText(folder["bad"], "not a capture");
        File.WriteAllBytes(folder["good"], Pcap(Frames));

        var outcome = Outcome.Of(Feed.FromPaths([folder["bad"], folder["good"]]));

        Assert.Equal((3, folder["bad"]), (outcome.Messages.Count, outcome.Failures.Single().File));
        Assert.Throws<FileNotFoundException>(() => Feed.FromPaths([folder["good"], folder["missing"]]));
    }

    [Fact]
    public async Task A_named_pipe_works_as_a_path()
    {
        using var folder = new TempFolder();
        Outside.Run(Outside.Program("mkfifo"), folder["pipe"]);
        Task writer = Task.Run(
            () =>
            {
                using var pipe = new FileStream(folder["pipe"], FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
                pipe.Write(Gzip(Pcap(Frames)));
            },
            TestContext.Current.CancellationToken);

        Assert.Equal(PayloadsOf(1, 2, 3), Outcome.Of(Feed.FromPaths([folder["pipe"]])).Payloads);
        await writer;
    }

    [Theory]
    [InlineData(1)]
    [InlineData(101)]
    public void The_frames_of_a_traced_message_make_a_capture_of_that_message(int secondLinkType)
    {
        using var folder = new TempFolder();
        IEnumerable<byte[]> last = Fragments4(1, 2, SctpPacket(7, Data(3, Pattern(3), Last)), 32);
        File.WriteAllBytes(folder["a"], Pcap([Forth(0, Data(1)), Forth(1, Data(2, Pattern(2), First))]));
        File.WriteAllBytes(folder["b"],
            Pcap(last.Select(ip => new Timed(2, secondLinkType == 1 ? Ethernet(ip) : ip)), secondLinkType));
        using var feed = Feed.FromPaths([folder.Path], new FeedOptions { TraceFrames = true });
        var outcome = Outcome.Of(feed);
        var copy = new MemoryStream();

        CaptureCopy.Write(feed.SourcePaths, outcome.MessageFrames[1], copy);

        Assert.Equal([new FrameId(0, 2), new FrameId(1, 1), new FrameId(1, 2)], outcome.MessageFrames[1]);
        Assert.Equal([outcome.Messages[1]], Outcome.Of(copy.ToArray()).Messages);
        Assert.Equal(secondLinkType == 1 ? 0xD4 : 0x0A, copy.ToArray()[0]);
    }

    private sealed class Trickle(byte[] bytes, int step = 1) : ReadOnlyStream
    {
        private readonly MemoryStream _bytes = new(bytes);

        public override int Read(Span<byte> buffer) => _bytes.Read(buffer[..Math.Min(step, buffer.Length)]);
    }

    private sealed class Stutter(byte[] bytes) : Input
    {
        private readonly MemoryStream _bytes = new(bytes);
        private bool _pauses;

        public override int Read(Span<byte> into) => (_pauses = !_pauses) ? Paused : _bytes.Read(into[..1]);

        public override void Dispose() => _bytes.Dispose();
    }
}
