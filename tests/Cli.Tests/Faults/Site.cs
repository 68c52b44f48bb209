using System.Net;
using System.Net.Sockets;

namespace X2Stream.Cli.Tests.Faults;

/// <summary>A tap that delivers its parts as files, or over TCP without knowing what has arrived.</summary>
/// <param name="node">The service that reads it.</param>
/// <param name="folder">Null for TCP.</param>
internal sealed class Site(Node node, string folder) : IDisposable
{
    private readonly Queue<byte[]> _backlog = [];
    private Socket _socket;
    private bool _hasSentHeader;
    private int _files;

    public Node Node => node;

    /// <summary>It delivers nothing before this part.</summary>
    public int StalledUntil { get; set; }

    /// <summary>Whether the service has taken all that was sent before <see cref="EndStream"/>, or has died.</summary>
    public bool IsRead => _socket?.Poll(0, SelectMode.SelectRead) != false;

    /// <summary>What the service logs once it has merged all of that.</summary>
    public string LastLine => _socket is null ? "" : $":{((IPEndPoint)_socket.LocalEndPoint).Port}: disconnected.";

    /// <summary>Queues a capture. Null hangs up, as a sender that dies does.</summary>
    public void Add(byte[] capture) => _backlog.Enqueue(capture);

    public void Connect()
    {
        if (folder is null && IsRead)
        {
            _socket?.Dispose();
            (_socket, _hasSentHeader) = (new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true }, false);
            Try(() => _socket.Connect(node.Address));
        }
    }

    public void Deliver(int part)
    {
        while (part >= StalledUntil && _backlog.TryDequeue(out byte[] capture))
        {
            if (capture is null)
            {
                Dispose();
            }
            else if (folder is not null)
            {
                File.WriteAllBytes(Path.Combine(folder, $"x2-{_files++:000}.pcap"), capture);
            }
            else
            {
                Connect();
                Try(() => _socket?.Send(capture.AsSpan(_hasSentHeader ? Network.HeaderBytes : 0)));
                _hasSentHeader = true;
            }
        }
    }

    public void EndStream() => Try(() => _socket?.Shutdown(SocketShutdown.Send));

    public void Dispose()
    {
        _socket?.Dispose();
        _socket = null;
    }

    private void Try(Action step)
    {
        try
        {
            step();
        }
        catch (SocketException)
        {
            Dispose();
        }
    }
}
