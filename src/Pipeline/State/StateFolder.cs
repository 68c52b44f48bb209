using Microsoft.Win32.SafeHandles;
using X2Stream.Sink.Files;

namespace X2Stream.Pipeline.State;

/// <summary>The folder of <c>--state</c>, locked against other processes until this one ends in any way.</summary>
internal sealed class StateFolder : IDisposable
{
    private const int WouldBlockOnLinux = 11, WouldBlockOnMac = 35, SharingViolation = unchecked((int)0x80070020);

    private readonly SafeFileHandle _lock;

    public StateFolder(string path)
    {
        Path = path;
        try
        {
            // A checkpoint holds the last frames as they came, and so may hold security keys.
            _ = OperatingSystem.IsWindows()
                ? Directory.CreateDirectory(path)
                : Directory.CreateDirectory(path, CheckpointFile.OwnerOnly | UnixFileMode.UserExecute);
            _lock = File.OpenHandle(
                System.IO.Path.Combine(path, "lock"), FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
        }
        catch (IOException error) when (error.HResult is WouldBlockOnLinux or WouldBlockOnMac or SharingViolation)
        {
            throw new IOException($"The state folder {path} is in use: another process holds its lock. "
                + "Stop that one, or give this one a folder of its own.", error);
        }
        catch (Exception error) when (DiskErrors.Includes(error))
        {
            throw DiskErrors.CannotWrite(path, error);
        }
    }

    public string Path { get; }

    public string SpoolPath => System.IO.Path.Combine(Path, "spool");

    public void Dispose() => _lock.Dispose();
}
