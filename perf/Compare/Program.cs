using System.CommandLine;
using X2Stream.Compare.Peers;
using X2Stream.Compare.Revisions;

namespace X2Stream.Compare;

internal static class Program
{
    /// <summary>The exit statuses. A script must be able to tell a slow product from a failure to measure it.</summary>
    public const int Passed = 0, TooSlow = 1, NotMeasured = 2;

    private static int Main(string[] args)
    {
        var root = new RootCommand("Times x2stream against its peers, or against another revision of itself.")
        {
            new PeersCommand(),
            new RevisionCommand(),
        };
        ParseResult parsed = root.Parse(args);
        try
        {
            return parsed.Errors.Count > 0
                ? Fail($"{parsed.Errors[0].Message} See --help.")
                : parsed.Invoke(new() { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null });
        }
        catch (Exception error) when (error is IOException or InvalidDataException or UnauthorizedAccessException)
        {
            return Fail(error.Message);
        }
    }

    private static int Fail(string message)
    {
        Console.Error.WriteLine($"error: {message}");
        return NotMeasured;
    }
}
