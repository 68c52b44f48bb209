using System.Net;
using System.Net.Sockets;
using X2Stream.Ingest.Accounting;
using X2Stream.Ingest.Inputs;

namespace X2Stream.Ingest.Live.Network;

/// <summary>
/// Takes captures from senders that connect. A sender is expected from its first frame on, and is known again by its
/// address when it comes back.
/// </summary>
/// <param name="context">The feed's.</param>
/// <param name="address">Where it listens.</param>
/// <param name="number">Its place among the listeners, which tells apart those whose port the system chooses.</param>
internal sealed class Listener(LiveContext context, IPEndPoint address, int number)
    : LiveSource(context, address.ToString(), SourceKind.Listen), IDisposable
{
    /// <summary>A sender that has been gone for this long, while others go on, is no longer missed.</summary>
    private const long ForgetUs = 3_600_000_000;

    private readonly Backoff _afterError = new(context);
    private Socket _socket = null!;

    public override string Key => address.Port == 0 ? $"{base.Key} {number}" : base.Key;

    public IPEndPoint Address { get; private set; } = null!;

    public override void Tend()
    {
        (int streams, int open) = (0, 0);
        for (int i = Context.Streams.Count - 1; i >= 0; i--)
        {
            if (Context.Streams[i] is CaptureStream stream && stream.Source == this && !TryTimeOut(stream))
            {
                streams++;
                open += ((PumpedInput)stream.Input).HasStopped ? 0 : 1;
            }
        }

        ForgetOneThatIsGone();
        try
        {
            // Senders that have gone leave their last frames here. With too many of those, new ones wait in the
            // backlog. At the limit only one is judged at a time, since those just accepted may prove to be gone by
            // the next.
            int most = Context.Options.MaxConnections;
            for (int tries = 0; tries < 16 && streams < 2L * most && (open < most || tries == 0) && IsCalled(); tries++)
            {
                int joined = TryJoin(_socket.Accept(), isFull: open >= most) ? 1 : 0;
                (streams, open) = (streams + joined, open + joined);
            }
        }
        catch (SocketException error)
        {
            Context.Feed.Journal.Warn(Name, $"a connection could not be accepted: {error.Message}.");
            _afterError.Wait(gaveFrames: false);
        }
    }

    /// <summary>
    /// A new connection goes on with the progress of an absent sender of its address: of several, the nearest in time.
    /// A sender that was given up on may have left its old connection hanging.
    /// </summary>
    public override void Identify(LiveStream stream)
    {
        SourceProgress own = stream.Progress;
        if (own.IsExpected || Find(own.Sender, stream.Time) is not { } known)
        {
            return;
        }

        if (known.Stream is { } hanging)
        {
            (hanging.Progress, own.Stream, own.HeardAt) = (own, hanging, SourceProgress.LongAgo);
        }
        else
        {
            Progress.Remove(own);
        }

        // Its next frames may have passed while it was away, or have been dropped before it was known.
        known.InDoubtUntil = known.Sender is not null || stream.HadWrongTime ? known.Newest : known.InDoubtUntil;
        (stream.Progress, known.Stream, known.Sender, known.IsExpected) = (known, stream, own.Sender, true);
    }

    public override void Close(LiveStream stream)
    {
        Connection.Close(Context, (CaptureStream)stream);
        Progress.RemoveAll(progress => progress == stream.Progress && !progress.IsExpected);
    }

    public void Dispose() => _socket?.Dispose();

    protected override void Start()
    {
        try
        {
            _socket = new Socket(address.AddressFamily, SocketType.Stream, ProtocolType.Tcp) { Blocking = false };
            if (address.Address.Equals(IPAddress.IPv6Any))
            {
                _socket.DualMode = true;
            }

            _socket.Bind(address);
            _socket.Listen();
            Address = (IPEndPoint)_socket.LocalEndPoint!;
        }
        catch (SocketException error)
        {
            throw new IOException($"cannot listen on {address}: {error.Message}", error);
        }
    }

    /// <summary>Until a first sender has come, the listener's own progress has no address and stands for it.</summary>
    private SourceProgress? Find(string? sender, long time) => Progress
        .Where(known => known.Sender is null
            || (known.Sender == sender && known.IsExpected && (known.Stream is null || known.MissingSince is not null)))
        .MinBy(known => (known.Stream is not null, Math.Abs(known.Newest - time)));

    private void ForgetOneThatIsGone()
    {
        foreach (SourceProgress gone in Progress)
        {
            if (gone is { Stream: null, MissingSince: not null }
                && (Progress.Count > 4L * Context.Options.MaxConnections || IsOutlived(gone.Newest)))
            {
                Context.Feed.Journal.Warn($"sender {gone.Sender}", "it is no longer expected, and its gap ends.");
                Progress.Remove(gone);
                return;
            }
        }

        bool IsOutlived(long time) => Progress.Exists(other => other.IsExpected && other.Newest - time > ForgetUs);
    }

    private bool IsCalled() => _afterError.IsDue && _socket.Poll(0, SelectMode.SelectRead);

    private bool TryTimeOut(CaptureStream stream)
    {
        TimeSpan limit = Context.Options.ConnectionIdleLimit;
        if (stream.PausedForUs <= LiveContext.Microseconds(limit) || stream.Frames.TryPeek() is not null
            || stream.HasEnded)
        {
            return false;
        }

        Context.Feed.Counters[Tally.ConnectionsTimedOut]++;
        Context.Feed.Journal.Warn(stream.Name, $"closed after {limit.TotalSeconds:0.#} s without a frame.");
        Context.Streams.Remove(stream);
        stream.Progress.Stream = null;
        Close(stream);
        stream.Dispose();
        return true;
    }

    private bool TryJoin(Socket socket, bool isFull)
    {
        var peer = (IPEndPoint)socket.RemoteEndPoint!;
        IPAddress sender = peer.Address.IsIPv4MappedToIPv6 ? peer.Address.MapToIPv4() : peer.Address;
        string name = $"sender {new IPEndPoint(sender, peer.Port)}";
        IReadOnlyList<IPNetwork> allow = Context.Options.Allow;
        bool allowed = allow.Count == 0 || allow.Any(network => network.Contains(sender));
        if (allowed && !isFull)
        {
            Context.Feed.Counters[Tally.ConnectionsAccepted]++;
            Connection.Join(Context, this, name, AddProgress(sender), socket);
            return true;
        }

        socket.Dispose();
        Context.Feed.Counters[Tally.ConnectionsRefused]++;
        Context.Feed.Journal.Warn(name, allowed
            ? $"refused, since the limit of {Context.Options.MaxConnections} connections is reached."
            : "refused, since it is not on the allow-list.");
        return false;
    }

    /// <summary>
    /// The first senders are waited for, so that replays merge from their starts. One that joins a running feed is not
    /// until it has a frame, or any stranger could hold up the clock.
    /// </summary>
    private SourceProgress AddProgress(IPAddress sender)
    {
        bool isAmongFirst = !Progress.Exists(known => known.IsExpected && known.MissingSince is null);
        if (isAmongFirst && Progress.TrueForAll(known => known.Stream is null))
        {
            Context.GatherUntil = Context.Now + LiveContext.Microseconds(Context.Options.GatherTime);
        }

        Progress.Add(new SourceProgress
        {
            Source = Key,
            Sender = $"{sender}",
            HeardAt = Context.State.Newest is null || Context.Now <= Context.GatherUntil
                ? Context.Now
                : SourceProgress.LongAgo,
        });
        return Progress[^1];
    }
}
