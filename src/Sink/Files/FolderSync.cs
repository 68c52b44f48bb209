using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace X2Stream.Sink.Files;

/// <summary>A new name is durable only once its folder is flushed (fsync(2)), and .NET cannot open a folder.</summary>
internal static class FolderSync
{
    public static void Flush(string folder)
    {
        // Windows journals names by itself, and some file systems do not let a folder be opened.
        if (!OperatingSystem.IsWindows()
            && OpenForReading(Encoding.UTF8.GetBytes(folder + '\0'), 0) is >= 0 and int opened)
        {
            using var handle = new SafeFileHandle(opened, ownsHandle: true);
            RandomAccess.FlushToDisk(handle);
        }
    }

    [DllImport("libc", EntryPoint = "open")]
    private static extern int OpenForReading(byte[] path, int flags);
}
