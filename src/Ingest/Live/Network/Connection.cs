using System.Net.Sockets;
using X2Stream.Ingest.Captures;
using X2Stream.Ingest.Inputs;

namespace X2Stream.Ingest.Live.Network;

/// <summary>A TCP connection that carries one capture.</summary>
internal static class Connection
{
    /// <summary>A stranger can open many connections, so each gets less memory than a file does.</summary>
    private const int MostRecordBytes = 512 << 10, ZstdWindowLog = 21;

    public static void Join(LiveContext context, LiveSource source, string name, SourceProgress progress, Socket socket)
    {
        var input = new PumpedInput(() => Open(socket), socket) { MostRecordBytes = MostRecordBytes };
        context.Streams.Add(new CaptureStream(context, source, name, progress, input));
        context.Feed.Journal.Inform(name, "connected.");
    }

    public static void Close(LiveContext context, CaptureStream stream)
    {
        // One that closes without a byte is a health check or a port scan.
        if (stream.Frames.Reader is not { IsTooShort: true, BytesLeft: 0 } and var reader)
        {
            context.Feed.Journal.Ended(stream.Name, reader, foundInFolder: false, isLive: true);
        }

        if (stream.Frames.Reader.State is CaptureState.Cut or CaptureState.Broken)
        {
            stream.Progress.Interruption = GapCause.MissingSource;
        }

        context.Feed.Journal.Inform(stream.Name, "disconnected.");
    }

    private static StreamInput Open(Socket socket)
    {
        try
        {
            // Nothing is ever sent, so only keep-alives can show that the peer has gone.
            socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.KeepAlive, true);
            socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveTime, 30);
            socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveInterval, 5);
            socket.Blocking = true;
        }
        catch (SocketException error)
        {
            throw new IOException(error.Message, error);
        }

        return new StreamInput(new NetworkStream(socket, ownsSocket: true)) { ZstdWindowLog = ZstdWindowLog };
    }
}
