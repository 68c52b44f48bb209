using X2Stream.Collections;
using X2Stream.Ingest.Buffers;

namespace X2Stream.Ingest.Tests;

/// <summary>Files that other threads read ahead give what one thread gives.</summary>
public sealed class ReadAheadTests
{
    private static readonly List<Timed> Frames = Network(seed: 6, messages: 12_000);

    public static TheoryData<string> Forms => ["plain", "gzip", "cut", "corrupt", "overlapping", "later interface"];

    [Theory]
    [MemberData(nameof(Forms))]
    public void Items_counts_and_warnings_do_not_depend_on_the_threads(string form)
    {
        using var folder = new TempFolder();
        foreach ((int index, byte[] file) in FilesOf(form).Index())
        {
            Assert.True(file.Length > BlockPool.UsualBytes);
            File.WriteAllBytes(folder[$"{index}"], file);
        }

        Outcome one = Read(folder, threads: 1), many = Read(folder, threads: 8);

        Assert.True(one.Messages.Count > 5000);
        Assert.Equal(one.Items, many.Items);
        Assert.Equal(one.Counters.FrameFates, many.Counters.FrameFates);
        Assert.Equal(one.Warnings, many.Warnings);
        Assert.Equal(one.Failures, many.Failures);
        Assert.Equal(form == "corrupt" ? 1 : 0, many.Failures.Count);
    }

    [Theory]
    [InlineData("folder")]
    [InlineData("tar")]
    [InlineData("zip")]
    public void Files_and_members_that_are_unpacked_side_by_side_give_the_same_with_the_same_faults(string form)
    {
        (string Name, byte[] Bytes)[] parts =
            [.. Frames.Chunk(Frames.Count / 24).Select((part, index) => ($"{index}", Gzip(Pcap(part))))];
        parts[5].Bytes = parts[5].Bytes[..^3000];
        parts[11].Bytes.AsSpan(9000, 200).Clear();
        parts[17].Bytes = Gzip(Zeros(3 << 20));
        using var folder = new TempFolder();
        foreach ((string name, byte[] bytes) in
            form == "folder" ? parts : [("all", form == "tar" ? Gzip(Tar(parts)) : Zip(parts))])
        {
            File.WriteAllBytes(folder[name], bytes);
        }

        Outcome one = Read(folder, threads: 1), many = Read(folder, threads: 4);

        Assert.InRange(one.Messages.Count, 10_000, 11_900);
        Assert.Equal(one.Items, many.Items);
        Assert.Equal(one.Warnings, many.Warnings);
        Assert.Equal(one.Failures, many.Failures);
        Assert.Contains(many.Failures, failure => failure.File.EndsWith("/11", StringComparison.Ordinal));
        Assert.Contains(many.Warnings, warning => warning.Contains("/17", StringComparison.Ordinal));
    }

    [Fact]
    public void A_feed_that_is_given_up_early_stops_the_threads_that_unpack_ahead()
    {
        using var folder = new TempFolder();
        foreach ((int index, Timed[] part) in Frames.Chunk(Frames.Count / 2).Index())
        {
            File.WriteAllBytes(folder[$"{index}"], Gzip(Pcap(part)));
        }

        // With so many threads, each may be only a block ahead.
        var memory = new MemoryBudget(MemoryBudget.LeastBytes);
        Feed feed = Feed.FromPaths([folder.Path], new FeedOptions { Threads = 32, Memory = memory });
        feed.Read().Release();
        feed.Dispose();

        Assert.InRange(feed.BytesRead, 1, feed.BytesTotal.Value - 1);
    }

    [Fact]
    public void A_feed_that_is_given_up_early_stops_its_threads_and_a_finished_one_keeps_no_block()
    {
        using var folder = new TempFolder();
        File.WriteAllBytes(folder["a"], Pcap(Frames));
        var options = new FeedOptions { Threads = 4 };
        using Feed early = Feed.FromPaths([folder["a"]], options), whole = Feed.FromPaths([folder["a"]], options);

        early.Read().Release();
        early.Stop(drain: true);
        new Outcome().ReadToEnd(whole);

        Assert.InRange(early.Counters.Frames, 1, Frames.Count - 1);
        Assert.InRange(whole.BufferBytes, 0, BlockPool.UsualBytes);
        Assert.Equal(whole.BytesTotal, whole.BytesRead);
    }

    private static Outcome Read(TempFolder folder, int threads) =>
        Outcome.Of(Feed.FromPaths([folder.Path], new FeedOptions { Threads = threads }));

    private static IEnumerable<byte[]> FilesOf(string form) => form switch
    {
        "plain" => [Pcap(Frames)],
        "gzip" => [Gzip(Pcap(Frames))],
        "cut" => [Pcap(Frames)[..^9]],
        "corrupt" => [[.. Pcap(Frames), .. Enumerable.Repeat((byte)0xFF, 64)]],
        "overlapping" => Frames.Index().GroupBy(each => each.Index % 3, each => each.Item).Select(part => Pcap(part)),

        // Frames that are late count as such only until the second interface is declared.
        _ =>
        [
            Joined(Frames.Index().Select(each => each.Index == Frames.Count / 2
                ? Little.Interface()
                : Little.Enhanced(Start + each.Item.Time - (each.Index % 100 == 99 ? 5 * Second : 0), each.Item.Frame))
                .Prepend(Little.Interface()).Prepend(Little.Section())),
        ],
    };
}
