using Microsoft.Win32.SafeHandles;

namespace X2Stream.Cli;

/// <summary>Standard output as a stream that tells when its reader has gone, as after <c>| head</c>.</summary>
internal static class StandardOutput
{
    private const int Epipe = 32;

    public static Stream Open()
    {
        if (!OperatingSystem.IsWindows() && Console.IsOutputRedirected)
        {
            // The console's stream hides EPIPE. A FileStream does not, but it must not be used for a file:
            // it keeps an offset of its own, and the next command would write over its output.
            var stream = new FileStream(new SafeFileHandle(1, ownsHandle: false), FileAccess.Write, bufferSize: 0);
            if (!stream.CanSeek)
            {
                return stream;
            }

            stream.Dispose();
        }

        return Console.OpenStandardOutput();
    }

    public static bool IsClosedPipe(IOException error) => error.HResult == Epipe;
}
