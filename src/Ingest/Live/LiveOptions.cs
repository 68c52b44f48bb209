using System.Net;

namespace X2Stream.Ingest.Live;

/// <summary>The sources of a live feed, and how long it waits for them.</summary>
internal sealed record LiveOptions
{
    /// <summary>A frame stamped further ahead of wall time is set aside. A wrong time zone is more.</summary>
    public static readonly TimeSpan MostAhead = TimeSpan.FromMinutes(15);

    public IReadOnlyList<string> Interfaces { get; init; } = [];

    /// <summary>
    /// The libpcap filter of the interfaces. A filter that names what to keep loses tags, tunnels and fragments, so
    /// this one names the one common protocol that never carries X2.
    /// </summary>
    public string Filter { get; init; } = "not tcp";

    public IReadOnlyList<IPEndPoint> Listen { get; init; } = [];

    /// <summary>Who may connect. Without any entry, anyone may.</summary>
    public IReadOnlyList<IPNetwork> Allow { get; init; } = [];

    /// <summary>For each address that is listened on.</summary>
    public int MaxConnections { get; init; } = 64;

    /// <summary>An accepted connection that gives no frame for this long is closed.</summary>
    public TimeSpan ConnectionIdleLimit { get; init; } = TimeSpan.FromMinutes(10);

    public IReadOnlyList<EndPoint> Connect { get; init; } = [];

    public IReadOnlyList<string> Watch { get; init; } = [];

    public bool StandardInput { get; init; }

    /// <summary>Files, folders and pipes that are read once.</summary>
    public IReadOnlyList<string> Files { get; init; } = [];

    /// <summary>
    /// How long a silent sender or pipe is waited for, and a file that may still grow or come. Even idle links have a
    /// heartbeat every 30 s.
    /// </summary>
    public TimeSpan IdleTime { get; init; } = TimeSpan.FromMinutes(1);

    /// <summary>How long a silent folder is waited for. Its files may come a quarter of an hour apart.</summary>
    public TimeSpan WatchIdleTime { get; init; } = TimeSpan.FromMinutes(20);

    /// <summary>For replays: a stream that is behind the clock goes on from the clock, and none is too early.</summary>
    public bool ShiftTimes { get; init; }

    /// <summary>The analysis's window. A gap that has not ended is told one window at a time.</summary>
    public TimeSpan Window { get; init; } = TimeSpan.FromMinutes(1);

    /// <summary>How long the first sender after a lull waits for others that connect a moment later.</summary>
    public TimeSpan GatherTime { get; init; } = TimeSpan.FromSeconds(1);

    /// <summary>Ends the feed, as a capture ends, after this long without a frame.</summary>
    public TimeSpan? ExitWhenIdle { get; init; }

    public TimeProvider Time { get; init; } = TimeProvider.System;

    /// <summary>A frame with a later stamp is set aside. Named captures alone are read as they are.</summary>
    public long Horizon =>
        ShiftTimes || this is { Interfaces: [], Listen: [], Connect: [], Watch: [], StandardInput: false }
            ? long.MaxValue
            : LiveContext.Microseconds(Time.GetUtcNow() + MostAhead - DateTimeOffset.UnixEpoch);
}

internal enum SourceKind
{
    Interface,
    Listen,
    Connect,
    Watch,
    StandardInput,
    Files,
}

/// <summary>How one configured source is doing.</summary>
/// <param name="Name">The interface, address or folder.</param>
/// <param name="Kind">Its kind.</param>
/// <param name="Ready">Whether it is up, and neither it nor one of its senders is silent or gone.</param>
/// <param name="Connections">The streams that it has open.</param>
/// <param name="Frames">The frames that it gave since the process began.</param>
/// <param name="Lag">How old its last frame was, by wall time, when it was read; zero once the source is idle.</param>
/// <param name="Drops">The frames that the kernel or the interface dropped since the process began.</param>
internal sealed record SourceStatus(
    string Name, SourceKind Kind, bool Ready, int Connections, long Frames, TimeSpan Lag, long Drops);
