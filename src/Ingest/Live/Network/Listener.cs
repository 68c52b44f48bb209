using System.Net;
using System.Net.Sockets;
using X2Stream.Ingest.Accounting;
using X2Stream.Ingest.Inputs;

namespace X2Stream.Ingest.Live.Network;

/// <summary>Takes captures from senders that connect.</summary>
internal sealed class Listener : LiveSource, IDisposable
{
    private readonly Socket _socket;
    private readonly Backoff _afterError;

    public Listener(LiveContext context, IPEndPoint address)
        : base(context, address.ToString(), SourceKind.Listen)
    {
        _afterError = new Backoff(context);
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
            _socket?.Dispose();
            throw new IOException($"cannot listen on {address}: {error.Message}", error);
        }
    }

    public IPEndPoint Address { get; }

    public override void Tend()
    {
        (int lanes, int open) = (0, 0);
        for (int i = Context.Lanes.Count - 1; i >= 0; i--)
        {
            if (Context.Lanes[i] is StreamLane lane && lane.Source == this && !TryTimeOut(lane))
            {
                lanes++;
                open += ((PumpedInput)lane.Input).HasStopped ? 0 : 1;
            }
        }

        try
        {
            // Senders that have gone leave their last frames here. With too many of those, new ones wait in the
            // backlog. At the limit only one is judged in a round, since those just accepted may prove to be gone by
            // the next.
            int most = Context.Options.MaxConnections;
            for (int tries = 0; tries < 16 && lanes < 2L * most && (open < most || tries == 0) && IsCalled(); tries++)
            {
                int joined = TryJoin(_socket.Accept(), isFull: open >= most) ? 1 : 0;
                (lanes, open) = (lanes + joined, open + joined);
            }
        }
        catch (SocketException error)
        {
            Context.Feed.Journal.Warn(Name, $"a connection could not be accepted: {error.Message}.");
            _afterError.Wait(gaveFrames: false);
        }
    }

    public override void Close(Lane lane) => Connection.Close(Context, lane);

    public void Dispose() => _socket.Dispose();

    private bool IsCalled() => _afterError.IsDue && _socket.Poll(0, SelectMode.SelectRead);

    private bool TryTimeOut(StreamLane lane)
    {
        TimeSpan limit = Context.Options.ConnectionIdleLimit;
        if (lane.PausedForUs <= LiveContext.Microseconds(limit) || lane.Poll(stopping: true) || lane.HasEnded)
        {
            return false;
        }

        Context.Feed.Counters[Tally.ConnectionsTimedOut]++;
        Context.Feed.Journal.Warn(lane.Name, $"closed after {limit.TotalSeconds:0.#} s without a frame.");
        Context.Lanes.Remove(lane);
        lane.Dispose();
        return true;
    }

    private bool TryJoin(Socket socket, bool isFull)
    {
        var peer = (IPEndPoint)socket.RemoteEndPoint!;
        IPAddress address = peer.Address.IsIPv4MappedToIPv6 ? peer.Address.MapToIPv4() : peer.Address;
        string name = $"sender {new IPEndPoint(address, peer.Port)}";
        IReadOnlyList<IPNetwork> allow = Context.Options.Allow;
        bool allowed = allow.Count == 0 || allow.Any(network => network.Contains(address));
        if (allowed && !isFull)
        {
            Context.Feed.Counters[Tally.ConnectionsAccepted]++;
            Connection.Join(Context, this, name, socket);
            return true;
        }

        socket.Dispose();
        Context.Feed.Counters[Tally.ConnectionsRefused]++;
        Context.Feed.Journal.Warn(name, allowed
            ? $"refused, since the limit of {Context.Options.MaxConnections} connections is reached."
            : "refused, since it is not on the allow-list.");
        return false;
    }
}
