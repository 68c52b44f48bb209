using System.Net.Sockets;

namespace X2Stream.Cli.Simulating;

/// <summary>Opens what a simulated capture is written to.</summary>
internal static class CaptureTarget
{
    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(10);

    public static Stream OpenFile(string path)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path)) ?? path);
        return new FileStream(path, FileMode.Create, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
    }

    public static Stream OpenStandardOutput() => Console.IsOutputRedirected
        ? StandardOutput.Open()
        : throw new UsageException("A capture is not for a terminal. Name a file, or send it down a pipe.");

    public static Stream Connect(string address)
    {
        int colon = address.LastIndexOf(':');
        if (colon < 1 || !ushort.TryParse(address.AsSpan(colon + 1), out ushort port) || port == 0)
        {
            throw new UsageException($"--connect: '{address}' is no address. Write HOST:PORT, as 127.0.0.1:5000.");
        }

        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        try
        {
            using var timeout = new CancellationTokenSource(ConnectTimeout);
            socket.ConnectAsync(address[..colon].Trim('[', ']'), port, timeout.Token).AsTask().GetAwaiter().GetResult();
            return new NetworkStream(socket, ownsSocket: true);
        }
        catch (Exception error) when (error is SocketException or OperationCanceledException or ArgumentException)
        {
            socket.Dispose();
            string reason = error is OperationCanceledException ? "no answer" : error.Message;
            throw new IOException(
                $"Cannot connect to {address}: {reason}. Is `x2stream run --listen` running there?", error);
        }
    }
}
