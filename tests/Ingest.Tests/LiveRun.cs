using System.Net;
using System.Net.Sockets;
using X2Stream.Ingest.Live;

namespace X2Stream.Ingest.Tests;

/// <summary>A live feed that the test's own thread reads, until what the test waits for has happened.</summary>
internal sealed class LiveRun(LiveOptions live, FeedOptions options = null) : IDisposable
{
    private readonly List<Socket> _senders = [];

    /// <summary>On a port of the loopback address, and so patient that a slow machine changes nothing.</summary>
    public static LiveOptions Listening { get; } = new()
    {
        Listen = [new IPEndPoint(IPAddress.Loopback, 0)],
        IdleTime = TimeSpan.FromHours(1),
        GatherTime = TimeSpan.FromMilliseconds(50),
    };

    public Feed Feed { get; } = Feed.FromLive(live, options);

    public Outcome Outcome { get; } = new();

    /// <summary>The gaps so far, with times after <see cref="Files.Start"/>.</summary>
    public List<(long Start, long End, GapCause Cause)> Gaps { get; } = [];

    public Socket Connect(byte[] firstBytes = null)
    {
        var sender = new Socket(SocketType.Stream, ProtocolType.Tcp);
        _senders.Add(sender);
        sender.Connect(Feed.ListenEndPoints[0]);
        sender.Send(firstBytes ?? []);
        return sender;
    }

    public void Until(Func<bool> happened)
    {
        // A batch comes every tenth of a second, so this gives up after a minute.
        for (int batches = 0; ReadBatch() && !happened(); batches++)
        {
            Assert.True(batches < 600, $"It never happened. Warnings: {string.Join(' ', Outcome.Warnings)}");
        }
    }

    public void UntilFrames(int count) => Until(() => Outcome.Counters.Frames >= count);

    public Outcome Drain()
    {
        Feed.Stop(drain: true);
        Until(() => false);
        Outcome.ReadToEnd(Feed);
        return Outcome;
    }

    public void Dispose()
    {
        _senders.ForEach(sender => sender.Dispose());
        Feed.Dispose();
    }

    private bool ReadBatch()
    {
        long from = Outcome.Batches is [.., var last] ? last.Clock : 0;
        bool hasRead = Outcome.ReadBatch(Feed);
        Gaps.AddRange(Feed.Live.TakeGaps(from, hasRead ? Outcome.Batches[^1].Clock : from)
            .Select(gap => (gap.Start - Start, gap.End - Start, gap.Cause)));
        return hasRead;
    }
}
