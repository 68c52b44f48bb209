using System.Net;
using System.Net.Sockets;

namespace X2Stream.Ingest.Live.Network;

/// <summary>Fetches a capture from a server, and connects again whenever the connection fails or ends.</summary>
internal sealed class Connector(LiveContext context, EndPoint address)
    : LiveSource(context, NameOf(address), SourceKind.Connect), IDisposable
{
    private const long ConnectTimeoutUs = 10_000_000;

    private readonly Backoff _backoff = new(context);
    private Socket? _socket;
    private Task? _connecting;
    private long _giveUpAt;
    private bool _connected, _warned;

    public override bool IsUp => _connected;

    public override void Tend()
    {
        if (_connected || !_backoff.IsDue)
        {
            return;
        }

        if (_connecting is null)
        {
            (_connecting, _giveUpAt) = (ConnectAsync(), Context.Now + ConnectTimeoutUs);
        }
        else if (_connecting.IsCompletedSuccessfully)
        {
            Connection.Join(Context, this, Name, Progress[0], _socket!);
            (_socket, _connecting, _connected, _warned) = (null, null, true, false);
        }
        else if (_connecting.IsCompleted || Context.Now > _giveUpAt)
        {
            if (!_warned)
            {
                string cause = _connecting.Exception?.InnerException?.Message ?? "no answer";
                Context.Feed.Journal.Warn(Name, $"cannot connect ({cause}); trying again every few seconds.");
            }

            _socket?.Dispose();
            (_socket, _connecting, _warned) = (null, null, true);
            _backoff.Wait(gaveFrames: false);
        }
    }

    public override void Close(LiveStream stream)
    {
        Connection.Close(Context, (CaptureStream)stream);
        _connected = false;
        _backoff.Wait(stream.HadFrame);
    }

    public void Dispose() => _socket?.Dispose();

    private static string NameOf(EndPoint address) =>
        address is DnsEndPoint named ? $"{named.Host}:{named.Port}" : $"{address}";

    private async Task ConnectAsync()
    {
        _socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
        await _socket.ConnectAsync(address).ConfigureAwait(false);
    }
}
