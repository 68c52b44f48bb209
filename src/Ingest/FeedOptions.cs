using X2Stream.Ingest.Captures;
using X2Stream.Ingest.Traces;

namespace X2Stream.Ingest;

internal sealed record FeedOptions
{
    /// <summary>How far out of time order a frame may come.</summary>
    public TimeSpan MaxDelay { get; init; } = TimeSpan.FromSeconds(1);

    /// <summary>Drops SCTP packets with a wrong CRC32c. Off, as senders often leave it to their hardware.</summary>
    public bool VerifyChecksums { get; init; }

    /// <summary>Reads frames later than <see cref="MaxDelay"/> too. Their items' times then step back.</summary>
    public bool KeepLateFrames { get; init; }

    /// <summary>Remembers every frame that a reassembled message came from.</summary>
    public bool TraceFrames { get; init; }

    public UserLinkTypes? UserLinkTypes { get; init; }

    /// <summary>Called for each trace, on any thread. Without it a trace has no eNB, no cells and no RRC.</summary>
    public Func<ITraceLocator>? NewTraceLocator { get; init; }

    /// <summary>The most threads that unpack archives and traces. Half as many read and dissect files.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>The budget that the feed shares with the analysis.</summary>
    public MemoryBudget Memory { get; init; } = new();

    /// <summary>The longest message that is put together from fragments.</summary>
    public int MostMessageBytes { get; init; } = 4 << 20;

    /// <summary>Hears of notable events, on the thread that reads the feed.</summary>
    public Action<FeedEvent>? Notify { get; init; }

    public long MaxDelayUs => MaxDelay.Ticks / TimeSpan.TicksPerMicrosecond;
}
