using System.CommandLine;
using X2Stream.Cli.Analyzing;
using X2Stream.Cli.Tracing;

namespace X2Stream.Cli;

internal static partial class Program
{
    private static int Main(string[] args)
    {
        var root = new RootCommand("Handover rates and interference maps from LTE X2AP traffic.");
        root.Add(new AnalyzeCommand());
        root.Add(new DemoCommand());
        root.Add(new TraceCommand());
        AddDecode(root);
        AddSimulate(root);
        AddTail(root);
        AddService(root);

        ParseResult parsed = root.Parse(args);
        if (parsed.Errors.Count > 0)
        {
            return Fail(ExitCode.Usage, $"{parsed.Errors[0].Message} See --help.");
        }

        try
        {
            return parsed.Invoke(new InvocationConfiguration
            {
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = null,
            });
        }
        catch (UsageException error)
        {
            return Fail(ExitCode.Usage, error.Message);
        }
        catch (Exception error) when (error is IOException or InvalidDataException or UnauthorizedAccessException)
        {
            return Fail(ExitCode.Failure, error.Message);
        }
    }

    static partial void AddDecode(RootCommand root);

    static partial void AddSimulate(RootCommand root);

    static partial void AddTail(RootCommand root);

    static partial void AddService(RootCommand root);

    private static int Fail(int exitCode, string message)
    {
        Terminal.Error(message);
        return exitCode;
    }
}
