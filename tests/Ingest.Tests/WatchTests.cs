using X2Stream.Ingest.Live;

namespace X2Stream.Ingest.Tests;

public sealed class WatchTests : IDisposable
{
    private static readonly List<Timed> Frames = Network(seed: 8, messages: 900);
    private static readonly Timed[][] Parts = [.. Frames.Chunk(Frames.Count / 4 + 1)];

    private readonly TempFolder _folder = new();
    private readonly LiveRun _run;

    public WatchTests() => _run = new LiveRun(LiveRun.Listening with { Listen = [], Watch = [_folder.Path] });

    [Theory]
    [InlineData("plain")]
    [InlineData("gzip")]
    [InlineData("zstd")]
    public void A_file_is_read_as_it_grows(string form)
    {
        byte[] capture = form == "gzip" ? Gzip(Pcap(Frames)) : form == "zstd" ? Zstd(Pcap(Frames)) : Pcap(Frames);
        foreach (byte[] piece in (byte[][])[capture[..3], capture[3..30], .. capture[30..].Chunk(capture.Length / 4)])
        {
            File.AppendAllBytes(_folder["feed"], piece);
            _run.Until(() => true);
        }

        AssertAllWasReadOnce();
    }

    [Fact]
    public void Files_already_there_are_merged_by_time()
    {
        foreach ((int i, Timed[] part) in Parts.Index())
        {
            foreach (var tap in part.GroupBy(frame => frame.Frame[29] % 2))
            {
                File.WriteAllBytes(_folder[$"tap{tap.Key}-{i}"], Pcap(tap));
                File.SetLastWriteTimeUtc(_folder[$"tap{tap.Key}-{i}"], DateTime.UtcNow.AddDays(-1));
            }
        }

        AssertAllWasReadOnce();
    }

    [Fact]
    public void A_file_that_is_renamed_and_then_compressed_is_read_once()
    {
        foreach ((int i, Timed[] part) in Parts.Index())
        {
            byte[] capture = Pcap(part);
            File.WriteAllBytes(_folder["current"], capture[..(capture.Length / 2)]);
            _run.UntilFrames(i * Parts[0].Length + 1);
            File.AppendAllBytes(_folder["current"], capture[(capture.Length / 2)..]);
            File.Move(_folder["current"], _folder[$"old{i}"]);
            File.WriteAllBytes(_folder[$"old{i}.z"], i % 2 == 0 ? Gzip(capture) : Zstd(capture));
            if (i > 1)
            {
                _run.Until(() => true);
            }

            File.Delete(_folder[$"old{i}"]);
        }

        AssertAllWasReadOnce();
    }

    [Fact]
    public void A_ring_may_use_a_name_again()
    {
        foreach ((int i, Timed[] part) in Parts.Index())
        {
            File.WriteAllBytes(_folder[$"ring{i % 2}"], Pcap(part));
            _run.UntilFrames(Parts.Take(i + 1).Sum(each => each.Length));
        }

        AssertAllWasReadOnce();
    }

    [Fact]
    public void A_file_that_is_replaced_by_a_longer_copy_goes_on()
    {
        File.WriteAllBytes(_folder["feed"], Pcap(Parts[0]));
        _run.UntilFrames(Parts[0].Length);
        File.WriteAllBytes(_folder[".feed.part"], Pcap(Frames));
        File.Move(_folder[".feed.part"], _folder["feed"], overwrite: true);

        AssertAllWasReadOnce();
    }

    [Fact]
    public void A_bad_file_costs_only_itself()
    {
        File.WriteAllText(_folder["notes"], "not a capture");
        File.WriteAllBytes(_folder["feed0"], [.. Pcap(Parts[0]), .. Little.Record(Frames[0], firstLength: -1)]);
        File.WriteAllBytes(_folder["feed1"], [.. Pcap(Parts[1]), .. Zeros(5)]);
        File.WriteAllBytes(_folder["feed2"], Pcap([.. Parts[2], .. Parts[3]]));

        AssertAllWasReadOnce(warnings: 3);
        Assert.All(new[] { Tally.FilesSkipped, Tally.CapturesFailed, Tally.CapturesCut }, tally =>
            Assert.Equal(1, _run.Outcome.Counters[tally]));
    }

    [Fact]
    public void A_live_feed_of_files_ends_with_them()
    {
        File.WriteAllBytes(_folder["a"], Pcap(Parts[0]));
        File.WriteAllBytes(_folder["b"], Gzip(Pcap(Frames.Skip(Parts[0].Length))));

        Assert.Equal(Outcome.Of(Frames).Items,
            Outcome.Of(Feed.FromLive(new LiveOptions { Files = [_folder["b"], _folder["a"]] })).Items);
    }

    public void Dispose()
    {
        _run.Dispose();
        _folder.Dispose();
    }

    private void AssertAllWasReadOnce(int warnings = 0)
    {
        _run.UntilFrames(Frames.Count);
        Outcome outcome = _run.Drain();

        Assert.Equal(Outcome.Of(Frames).Items, outcome.Items);
        Assert.Equal(Frames.Count, outcome.Counters.Frames);
        Assert.True(outcome.Warnings.Count == warnings, string.Join('\n', outcome.Warnings));
    }
}
