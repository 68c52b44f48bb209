namespace X2Stream.Sink.Files;

/// <summary>Words the failures of a file system for the user.</summary>
internal static class DiskErrors
{
    private const int NoSpaceErrno = 28, QuotaErrno = 122, WindowsDiskFull = unchecked((int)0x80070070);

    public static bool Includes(Exception error) => error is IOException or UnauthorizedAccessException;

    public static IOException CannotWrite(string path, Exception error) =>
        new($"Cannot write to {path}: {ReasonFor(error)}", error);

    private static string ReasonFor(Exception error) =>
        error.HResult is NoSpaceErrno or QuotaErrno or WindowsDiskFull
            ? "the disk is full (no space left)."
            : error.Message;
}
