using System.Net.Sockets;
using X2Stream.Ingest.Live;

namespace X2Stream.Ingest.Tests;

/// <summary>Sources that are late, silent or have a wrong clock. Wall time passes only when a test says so.</summary>
public sealed class SourceProgressTests : IDisposable
{
    private const long Year = 365 * 86_400 * Second;
    private const int FramesEachSecond = 20;

    private readonly TempFolder _folder = new();
    private readonly SkippingTime _time = new();
    private LiveRun _run;

    public void Dispose()
    {
        _run.Dispose();
        _folder.Dispose();
    }

    [Fact]
    public void A_sender_that_stalls_is_waited_for_and_keeps_its_times()
    {
        (Socket steady, Socket stalling) = TwoSendersUpTo(10);
        steady.Send(Records(Tap(1, 10, 40)));
        Skip(seconds: 50);
        stalling.Send(Records(Tap(2, 10, 40)));

        AssertAnalysed([.. Tap(1, 0, 40), .. Tap(2, 0, 40)]);
        Assert.Empty(_run.Gaps);
    }

    [Fact]
    public void A_sender_that_dies_is_missing_until_it_is_back()
    {
        (Socket steady, Socket dying) = TwoSendersUpTo(10);
        dying.Close();
        steady.Send(Records(Tap(1, 10, 70)));
        _run.Until(() => _run.Feed.Sources[0].Connections == 1);
        Skip(seconds: 61);
        _run.UntilFrames(80 * FramesEachSecond);
        Assert.False(_run.Feed.Sources[0].Ready);

        _run.Connect(Pcap(Tap(2, 130, 140)));
        _run.Until(() => _run.Feed.Sources[0].Ready);
        steady.Send(Records(Tap(1, 70, 140)));

        AssertAnalysed([.. Tap(1, 0, 140), .. Tap(2, 0, 10), .. Tap(2, 130, 140)]);
        AssertGap(Tap(2, 0, 10)[^1], Tap(2, 130, 140)[0], GapCause.MissingSource);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    public void A_sender_that_soon_comes_back_shows_its_hole_even_with_old_frames_first(int old)
    {
        Listen();
        _run.Connect(Pcap(Tap(1, 0, 4))).Close();
        _run.UntilFrames(4 * FramesEachSecond);
        _run.Until(() => _run.Feed.Sources[0].Connections == 0);
        _run.Connect(Pcap([.. Tap(1, 0, old), .. Tap(1, 30, 40)]));
        _run.UntilFrames((14 + old) * FramesEachSecond);
        _run.Drain();

        AssertGap(Tap(1, 0, 4)[^1], Tap(1, 30, 40)[0], GapCause.MissingSource);
    }

    [Fact]
    public void With_all_silent_the_open_window_closes_and_what_comes_later_is_still_read()
    {
        Listen();
        Socket sender = _run.Connect(Pcap(Tap(1, 0, 10)));
        _run.UntilFrames(10 * FramesEachSecond);
        Skip(seconds: 300);
        long windowEnd = (60 * Second) - (Start % (60 * Second));
        _run.Until(() => _run.Outcome.Clock == windowEnd);
        sender.Send(Records(Tap(1, 10, 80)));
        _run.UntilFrames(80 * FramesEachSecond);

        Timed[] kept = [.. Tap(1, 10, 80).Where(frame => frame.Time >= windowEnd)];
        Assert.Equal(TimesOf([.. Tap(1, 0, 10), .. kept]), _run.Drain().Messages.Select(message => message.Time));
        AssertGap(Tap(1, 0, 10)[^1], kept[0], GapCause.MissingSource);
    }

    [Theory]
    [InlineData(30 * Year, "future")]
    [InlineData(-20 * Year, "late")]
    public void Frames_from_a_wrong_clock_are_counted_and_their_time_is_a_gap(long skew, string fate)
    {
        (Socket steady, Socket skewed) = TwoSendersUpTo(10);
        steady.Send(Records(Tap(1, 10, 30)));
        skewed.Send(Records([.. Tap(2, 10, 20).Select(frame => frame with { Time = frame.Time + skew })]));
        skewed.Send(Records(Tap(2, 20, 30)));
        _run.UntilFrames((60 * FramesEachSecond) - 1);

        Assert.Equal(
            TimesOf([.. Tap(1, 0, 30), .. Tap(2, 0, 10), .. Tap(2, 20, 30)]),
            _run.Drain().Messages.Select(message => message.Time));
        Assert.Equal(10 * FramesEachSecond, _run.Outcome.Counters.FrameFates.Single(each => each.Key == fate).Value);
        AssertGap(Tap(2, 0, 10)[^1], Tap(2, 20, 30)[0], GapCause.MissingSource);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_capture_that_is_sent_twice_counts_once_and_leaves_no_gap(bool hangsUp)
    {
        Listen();
        Socket first = _run.Connect(Pcap(Tap(1, 0, 20)));
        _run.UntilFrames(20 * FramesEachSecond);
        if (hangsUp)
        {
            first.Close();
        }

        _run.Connect(Pcap(Tap(1, 0, 20))).Close();
        _run.Until(() => _run.Outcome.Counters.Frames == 40 * FramesEachSecond
            && _run.Feed.Sources[0].Connections == (hangsUp ? 0 : 1));
        (hangsUp ? _run.Connect(Little.Header()) : first).Send(Records(Tap(1, 20, 30)));
        _run.UntilFrames(50 * FramesEachSecond);

        Assert.Equal(TimesOf(Tap(1, 0, 30)), _run.Drain().Messages.Select(message => message.Time));
        Assert.Empty(_run.Gaps);
    }

    [Fact]
    public void Only_a_replay_that_asks_for_it_is_shifted()
    {
        _run = new LiveRun(LiveRun.Listening with { ShiftTimes = true });
        _run.Connect(Pcap(Tap(1, 100, 110))).Close();
        _run.Until(() => _run.Outcome.Counters.Frames > 0 && _run.Feed.Sources[0].Connections == 0);
        _run.Connect(Pcap(Tap(2, 0, 10)));
        _run.UntilFrames(20 * FramesEachSecond);

        long shift = Tap(1, 100, 110)[^1].Time - Tap(2, 0, 10)[0].Time;
        Assert.Equal(
            [.. TimesOf(Tap(1, 100, 110)), .. TimesOf(Tap(2, 0, 10)).Select(time => time + shift)],
            _run.Drain().Messages.Select(message => message.Time));
    }

    [Fact]
    public void A_folder_whose_file_comes_a_quarter_of_an_hour_later_is_waited_for()
    {
        Watch("a", "b");
        Deliver("a/1", Tap(1, 0, 30));
        Skip(seconds: 900);
        Deliver("b/1", Tap(2, 0, 30));

        AssertAnalysed([.. Tap(1, 0, 30), .. Tap(2, 0, 30)]);
        Assert.Empty(_run.Gaps);
    }

    [Fact]
    public void A_folder_that_stays_empty_is_missing_from_the_start()
    {
        Watch("a", "b");
        Deliver("a/1", Tap(1, 0, 30));
        Skip(seconds: 1201);

        AssertAnalysed(Tap(1, 0, 30));
        Assert.Equal([true, false], _run.Feed.Sources.Select(source => source.Ready));
        Assert.Equal((Tap(1, 0, 30)[0].Time, GapCause.MissingSource), (_run.Gaps[0].Start, _run.Gaps[0].Cause));
    }

    [Fact]
    public void A_file_out_of_order_fills_its_hole_and_one_that_never_comes_is_a_gap()
    {
        Watch("a");
        Deliver("a/1", Tap(1, 0, 10));
        Deliver("a/3", Tap(1, 20, 30));
        _run.UntilFrames(10 * FramesEachSecond);
        Skip(seconds: 30);
        Deliver("a/2", Tap(1, 10, 20));
        Deliver("a/5", Tap(1, 40, 50));
        for (int i = 0; i < 2; i++)
        {
            // The third file may have been taken for the first one's successor, so the second waits to grow.
            _run.UntilFrames((20 + (10 * i)) * FramesEachSecond);
            Skip(seconds: 61);
        }

        AssertAnalysed([.. Tap(1, 0, 30), .. Tap(1, 40, 50)]);
        AssertGap(Tap(1, 0, 30)[^1], Tap(1, 40, 50)[0], GapCause.MissingFiles);
    }

    [Fact]
    public void A_file_from_the_future_blinds_no_folder()
    {
        Watch("a");
        Deliver("a/stray", [.. Tap(2, 0, 5).Select(frame => frame with { Time = frame.Time + (30 * Year) })]);
        _run.UntilFrames(5 * FramesEachSecond);
        Deliver("a/1", Tap(1, 0, 10));
        _run.UntilFrames(15 * FramesEachSecond);

        Assert.Equal(TimesOf(Tap(1, 0, 10)), _run.Drain().Messages.Select(message => message.Time));
        Assert.Equal(5 * FramesEachSecond, _run.Outcome.Counters[FrameFate.Future]);
        Assert.Empty(_run.Gaps);
    }

    /// <summary>One link's messages from one second up to another.</summary>
    private static Timed[] Tap(int link, int from, int to) =>
    [
        .. Enumerable.Range(from * FramesEachSecond, (to - from) * FramesEachSecond)
            .Select(i => At((i * Second / FramesEachSecond) + link, 10 + link, 20 + link, (uint)link, Data(i))),
    ];

    private static byte[] Records(Timed[] frames) => Pcap(frames)[Little.Header().Length..];

    private static IEnumerable<long> TimesOf(Timed[] frames) => frames.Select(frame => frame.Time).Order();

    private void Listen() => _run = new LiveRun(new LiveOptions { Listen = LiveRun.Listening.Listen, Time = _time });

    private void Watch(params string[] names) => _run = new LiveRun(new LiveOptions
    {
        Watch = [.. names.Select(name => Directory.CreateDirectory(_folder[name]).FullName)],
        GatherTime = TimeSpan.FromMilliseconds(50),
        Time = _time,
    });

    private void Deliver(string name, Timed[] frames) => File.WriteAllBytes(_folder[name], Pcap(frames));

    private (Socket, Socket) TwoSendersUpTo(int second)
    {
        Listen();
        (Socket, Socket) senders = (_run.Connect(Pcap(Tap(1, 0, second))), _run.Connect(Pcap(Tap(2, 0, second))));
        _run.UntilFrames((2 * second * FramesEachSecond) - 1);
        return senders;
    }

    /// <summary>Lets the feed see what has come, and then time pass.</summary>
    private void Skip(int seconds)
    {
        int batches = 0;
        _run.Until(() => ++batches > 3);
        _time.Skipped += TimeSpan.FromSeconds(seconds);
        _run.Until(() => ++batches > 5);
    }

    /// <summary>The very last frame waits for the other source, until the end.</summary>
    private void AssertAnalysed(Timed[] frames)
    {
        _run.UntilFrames(frames.Length - 1);
        Assert.Equal(TimesOf(frames), _run.Drain().Messages.Select(message => message.Time));
    }

    private void AssertGap(Timed lastBefore, Timed firstAfter, GapCause cause)
    {
        Assert.Equal((lastBefore.Time, firstAfter.Time), (_run.Gaps[0].Start, _run.Gaps[^1].End));
        Assert.Equal(_run.Gaps.Skip(1).Select(gap => gap.Start), _run.Gaps.SkipLast(1).Select(gap => gap.End));
        Assert.All(_run.Gaps, gap => Assert.Equal(cause, gap.Cause));
    }

    private sealed class SkippingTime : TimeProvider
    {
        public TimeSpan Skipped { get; set; }

        public override long GetTimestamp() => base.GetTimestamp() + (long)(Skipped.TotalSeconds * TimestampFrequency);
    }
}
