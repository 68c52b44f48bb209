using System.Net;
using System.Net.Sockets;
using X2Stream.Ingest.Live;

namespace X2Stream.Ingest.Tests;

public class TcpTests
{
    private static readonly LiveOptions Impatient =
        LiveRun.Listening with { IdleTime = TimeSpan.FromMilliseconds(100) };

    [Fact]
    public async Task Senders_at_full_speed_give_the_items_of_the_merged_capture()
    {
        List<Timed> frames = Network(seed: 1, messages: 8000);
        using var run = new LiveRun(LiveRun.Listening with { ExitWhenIdle = TimeSpan.FromSeconds(2) });
        Task[] senders = [.. frames.GroupBy(frame => frame.Frame[29] % 3).Select(part =>
        {
            Socket sender = run.Connect();
            return Task.Run(() =>
            {
                sender.Send(part.Key == 0 ? Gzip(Pcap(part)) : Pcap(part));
                sender.Close();
            });
        })];

        run.UntilFrames(frames.Count);
        await Task.WhenAll(senders);

        Assert.Equal(Outcome.Of(frames).Items, run.Drain().Items);
        Assert.Empty(run.Outcome.Warnings);
        Assert.Empty(run.Gaps);
    }

    [Fact]
    public void A_feed_that_ends_when_idle_ends_at_its_newest_frame()
    {
        using var run = new LiveRun(Impatient with { ExitWhenIdle = TimeSpan.FromSeconds(2) });
        run.Connect(Pcap(MessagesAt(0, 1, 5 * Second)));

        run.Outcome.ReadToEnd(run.Feed);

        Assert.Equal((3, 5 * Second), (run.Outcome.Messages.Count, run.Outcome.Clock));
    }

    [Fact]
    public void A_silent_or_bad_sender_costs_only_its_connection()
    {
        using var run = new LiveRun(LiveRun.Listening with { ExitWhenIdle = TimeSpan.FromSeconds(1) });
        run.Connect(Little.Header());
        run.Connect("GET / HTTP/1.1\r\n\r\n"u8.ToArray());
        run.Connect().Close();
        run.Connect(Pcap(MessagesAt(0, 1, 2))).Close();

        run.Until(() => run.Outcome.Counters.Frames == 3 && run.Outcome.Counters[Tally.CapturesFailed] == 1);

        Assert.Equal(PayloadsOf(1, 2, 3), run.Drain().Payloads);
        Assert.Contains("no pcap or pcapng", run.Outcome.Warnings.Single());
        Assert.Empty(run.Outcome.Failures);
    }

    [Fact]
    public void Strangers_and_connections_beyond_the_limit_are_refused_and_idle_ones_closed()
    {
        using var guarded = new LiveRun(LiveRun.Listening with { Allow = [IPNetwork.Parse("192.0.2.0/24")] });
        using var full =
            new LiveRun(LiveRun.Listening with { MaxConnections = 1, ConnectionIdleLimit = TimeSpan.FromSeconds(1) });
        guarded.Connect();
        Socket idle = full.Connect();
        full.Connect();

        guarded.Until(() => guarded.Outcome.Counters[Tally.ConnectionsRefused] == 1);
        full.Until(() => full.Outcome.Counters[Tally.ConnectionsTimedOut] == 1);

        Assert.Equal(0, guarded.Outcome.Counters[Tally.ConnectionsAccepted]);
        Assert.Equal(1, full.Outcome.Counters[Tally.ConnectionsRefused]);
        Assert.True(idle.Poll(TimeSpan.FromMinutes(1), SelectMode.SelectRead));
    }

    [Fact]
    public void A_lost_server_is_connected_to_again()
    {
        using var server = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        server.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        using var run = new LiveRun(LiveRun.Listening with { Listen = [], Connect = [server.LocalEndPoint] });
        run.Until(() => run.Outcome.Warnings.Count > 0);
        Assert.False(run.Feed.Sources.Single().Ready);

        server.Listen();
        for (int tsn = 1; tsn <= 2; tsn++)
        {
            run.Until(() => server.Poll(0, SelectMode.SelectRead));
            using Socket connection = server.Accept();
            connection.Send(Pcap([Forth(tsn, Data(tsn))]));
        }

        run.UntilFrames(2);
        Assert.Equal(PayloadsOf(1, 2), run.Drain().Payloads);
        Assert.Equal(2, run.Feed.Sources.Single().Frames);
    }

    [Fact]
    public void A_stop_for_a_checkpoint_leaves_the_held_frames_to_the_next_run()
    {
        using var run = new LiveRun(LiveRun.Listening);
        run.Connect(Pcap(MessagesAt(0, 1, 2)));
        run.UntilFrames(3);
        run.Feed.Stop(drain: false);
        run.Until(() => false);
        Assert.Empty(run.Outcome.Messages);

        var next = Feed.FromLive(LiveRun.Listening, state: CheckpointTests.Saved(run.Feed));
        next.Stop(drain: true);

        Assert.Equal(PayloadsOf(1, 2, 3), Outcome.Of(next).Payloads);
    }

    [Fact]
    public void A_source_that_cannot_open_fails_at_once()
    {
        using var run = new LiveRun(LiveRun.Listening);
        using var folder = new TempFolder();

        Assert.ThrowsAny<IOException>(() => Feed.FromLive(new LiveOptions { Listen = run.Feed.ListenEndPoints }));
        Assert.ThrowsAny<IOException>(() => Feed.FromLive(new LiveOptions { Watch = [folder["missing"]] }));
    }
}
