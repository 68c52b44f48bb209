using System.IO.Enumeration;
using System.Text;

namespace X2Stream.Ingest.Inputs;

/// <summary>A capture that the user named, or that lies in a folder that they named.</summary>
/// <param name="Name">The path, or what to call a stream.</param>
/// <param name="Bytes">The size of a regular file. A pipe or stream has none, and can be read only once.</param>
/// <param name="InFolder">Whether it was only found, and so need not be a capture.</param>
/// <param name="Stream">The stream, where there is no path.</param>
internal sealed record CapturePath(string Name, long? Bytes, bool InFolder = false, Stream? Stream = null)
{
    public const string StandardInput = "standard input";

    /// <summary>Opens a capture that was unpacked, and so has no path.</summary>
    public Func<Stream>? Content { get; init; }

    /// <summary>For a trace: a hash of its records, by which a copy is known, and the last one's time.</summary>
    public (long Hash, long End)? Trace { get; init; }

    /// <summary>The files of the paths, each once, and those of each folder in the order of their names.</summary>
    public static List<CapturePath> Expand(IEnumerable<string> paths)
    {
        List<CapturePath> found = [];
        foreach (string path in paths)
        {
            try
            {
                found.AddRange(
                    path == "-" ? [new CapturePath(StandardInput, null, Stream: Console.OpenStandardInput())]
                    : Directory.Exists(path) ? InFolderAt(path)
                    : File.Exists(path) ? [new CapturePath(path, Inspect(path)?.Length)]
                    : throw new FileNotFoundException($"{path}: there is no such file or folder", path));
            }
            catch (UnauthorizedAccessException error)
            {
                throw new IOException($"{path}: permission denied", error);
            }
        }

        return [.. found.DistinctBy(capture => capture.Stream is null ? Path.GetFullPath(capture.Name) : "-")];
    }

    /// <summary>The files in a folder and below it, but for hidden ones. A loop of links is not followed.</summary>
    public static IEnumerable<string> ListFolder(string folder) => new FileSystemEnumerable<string>(
        folder, (ref entry) => entry.ToSpecifiedFullPath(),
        new EnumerationOptions { RecurseSubdirectories = true, IgnoreInaccessible = false })
    {
        ShouldIncludePredicate = (ref entry) => !entry.IsDirectory,
        ShouldRecursePredicate = (ref entry) =>
            (entry.Attributes & FileAttributes.ReparsePoint) == 0 && entry.FileName is not "lost+found",
    };

    /// <summary>
    /// The regular file that a path leads to, if it has any bytes. Nothing is opened: that would block on a named pipe,
    /// or make its writer fail.
    /// </summary>
    public static FileInfo? Inspect(string path)
    {
        try
        {
            var file = new FileInfo(path);
            bool isLink = file.Exists && file.Attributes.HasFlag(FileAttributes.ReparsePoint);
            file = isLink ? file.ResolveLinkTarget(returnFinalTarget: true) as FileInfo ?? file : file;
            return file is { Exists: true, Length: > 0 } ? file : null;
        }
        catch (IOException)
        {
            return null;
        }
    }

    /// <summary>A key that sorts files as tcpdump numbers them: <c>feed2</c> before <c>feed10</c>.</summary>
    public static string PadNumbers(string name)
    {
        var padded = new StringBuilder();
        for (int at = 0; at < name.Length; at++)
        {
            if (char.IsAsciiDigit(name[at]) && (at == 0 || !char.IsAsciiDigit(name[at - 1])))
            {
                int digits = name.AsSpan(at).IndexOfAnyExceptInRange('0', '9');
                padded.Append('0', Math.Max(0, 20 - (digits < 0 ? name.Length - at : digits)));
            }

            padded.Append(name[at]);
        }

        return padded.ToString();
    }

    /// <summary>Opens it to be read side by side with any number of others.</summary>
    public StreamInput Open(OpenFiles files, Action<long>? progress = null) => new(
        Bytes > 0 && Content is null ? files.Open(Name) : OpenStream(), leaveOpen: Stream is not null, progress);

    /// <summary>
    /// Opens its stored bytes. A file that is empty in a folder may be a named pipe, and is not waited for.
    /// </summary>
    public Stream OpenStream()
    {
        try
        {
            return Stream ?? Content?.Invoke() ?? (Bytes == 0
                ? Stream.Null
                : new FileStream(Name, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, 0));
        }
        catch (UnauthorizedAccessException error)
        {
            throw new IOException($"{Name}: permission denied", error);
        }
    }

    private static IEnumerable<CapturePath> InFolderAt(string folder) =>
        ListFolder(folder).OrderBy(PadNumbers, StringComparer.Ordinal)
            .Select(path => new CapturePath(path, Inspect(path)?.Length ?? 0, InFolder: true));
}
