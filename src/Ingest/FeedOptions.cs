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

    /// <summary>
    /// How many of its first bytes are needed of an RRC message in a trace. The rest may name a subscriber, and is
    /// dropped at once. Without this, all of it is.
    /// </summary>
    public Func<TracedKind, ReadOnlySpan<byte>, int>? RrcBytesNeeded { get; init; }

    /// <summary>The most threads that unpack archives and traces.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    public FeedLimits Limits { get; init; } = new();

    /// <summary>Hears of notable events, on the thread that reads the feed.</summary>
    public Action<FeedEvent>? Notify { get; init; }

    public long MaxDelayUs => MaxDelay.Ticks / TimeSpan.TicksPerMicrosecond;
}

/// <summary>The bounds on a feed's state. docs/feeds.md says what happens at each.</summary>
internal sealed record FeedLimits
{
    public int MessageBytes { get; init; } = 4 << 20;

    /// <summary>The memory of the frames that wait to be put in time order.</summary>
    public long HeldBytes { get; init; } = 80 << 20;

    public long IpReassemblyBytes { get; init; } = 16 << 20;

    public long SctpReassemblyBytes { get; init; } = 32 << 20;

    public int Associations { get; init; } = 600_000;

    /// <summary>How long an X2 association may be silent, while other SCTP flows, before it is forgotten.</summary>
    public TimeSpan AssociationIdle { get; init; } = TimeSpan.FromHours(2);
}
