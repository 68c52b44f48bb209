using System.Diagnostics;
using Xunit;

namespace X2Stream.Testing;

public sealed record Finished(int ExitCode, string Output, string Errors);

/// <summary>What a test needs from outside its process.</summary>
public static class Outside
{
    public static bool InCi => Environment.GetEnvironmentVariable("CI") is "true" or "1";

    /// <summary>The root of the checkout.</summary>
    public static string Repository { get; } = FindRepository();

    public static string Published => Environment.GetEnvironmentVariable("X2STREAMTEST_EXECUTABLE");

    /// <summary>
    /// The executable, in a test project that references src/Cli; or the published one, if it is named.
    /// </summary>
    public static string X2Stream => Published
        ?? Path.Combine(AppContext.BaseDirectory, OperatingSystem.IsWindows() ? "x2stream.exe" : "x2stream");

    /// <summary>The path of a program. Without it the test is skipped, or fails in CI.</summary>
    public static string Program(string name)
    {
        string path = Environment.GetEnvironmentVariable("PATH").Split(Path.PathSeparator).Append("/usr/sbin")
            .Select(folder => Path.Combine(folder, name)).FirstOrDefault(File.Exists);
        Assert.False(path is null && InCi, $"{name} is not installed; .ci/run must install it.");
        Assert.SkipWhen(path is null, $"{name} is not installed.");
        return path;
    }

    public static Finished Run(string program, params string[] arguments) => RunWithInput([], program, arguments);

    public static Finished RunWithInput(byte[] input, string program, params string[] arguments)
    {
        using var process = Process.Start(new ProcessStartInfo(program, arguments)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        });
        Task<string> output = process.StandardOutput.ReadToEndAsync(), errors = process.StandardError.ReadToEndAsync();
        process.StandardInput.BaseStream.Write(input);
        process.StandardInput.Close();
        if (!process.WaitForExit(TimeSpan.FromMinutes(5)))
        {
            process.Kill(entireProcessTree: true);
            Assert.Fail($"{program} {string.Join(' ', arguments)} hangs.");
        }

        return new Finished(process.ExitCode, output.Result, errors.Result);
    }

    private static string FindRepository()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "X2Stream.sln")))
        {
            folder = folder.Parent;
        }

        return folder.FullName;
    }
}
