using System.CommandLine;
using X2Stream.Cli.Analyzing;
using X2Stream.Cli.Decoding;
using X2Stream.Cli.Histories;
using X2Stream.Cli.Scaling;
using X2Stream.Cli.Serving;
using X2Stream.Cli.Simulating;
using X2Stream.Cli.Tailing;
using X2Stream.Cli.Tracing;

namespace X2Stream.Cli;

internal static class Program
{
    private static int Main(string[] args)
    {
        AppDomain.CurrentDomain.UnhandledException += (_, unhandled) => ExitIfOutOfMemory(unhandled.ExceptionObject);
        var root = new RootCommand("Handover rates and interference maps from LTE X2AP traffic.")
        {
            new AnalyzeCommand(), new RunCommand(), new DemoCommand(), new DecodeCommand(), new TraceCommand(),
            new TailCommand(), new SimulateCommand(), new ForwardCommand(), new AggregateCommand(),
            new ServeCommand(), new QueryCommand(), new ReportCommand(),
        };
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

    /// <summary>Any thread may meet it, and a library may wrap it.</summary>
    private static void ExitIfOutOfMemory(object error)
    {
        if ((error as Exception)?.GetBaseException() is OutOfMemoryException)
        {
            Environment.Exit(Fail(ExitCode.Failure,
                "Out of memory: give the process more and raise --memory with it, or lower --memory to what it has."));
        }
    }

    private static int Fail(int exitCode, string message)
    {
        Terminal.Error(message);
        return exitCode;
    }
}
