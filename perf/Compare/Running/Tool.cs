using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;

namespace X2Stream.Compare.Running;

/// <summary>What one run took. The peak is that of the resident set, and null where it was not measured.</summary>
internal sealed record Sample(double Seconds, double? PeakMib = null);

/// <summary>A measurement needs something that this machine or command line lacks.</summary>
internal sealed class UnavailableException(string message) : IOException(message);

/// <summary>Runs other programs.</summary>
internal static class Tool
{
    private const string GnuTime = "/usr/bin/time";

    public static bool MeasuresMemory { get; } = OperatingSystem.IsLinux() && File.Exists(GnuTime);

    public static void Require(params string[] programs)
    {
        string[] folders = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator);
        foreach (string program in programs)
        {
            if (!folders.Any(folder => File.Exists(Path.Combine(folder, program))))
            {
                throw new UnavailableException($"{program} is not installed");
            }
        }
    }

    /// <summary>Starts a program with all three standard streams redirected.</summary>
    public static Process Start(string[] command, string folder = "")
    {
        try
        {
            return Process.Start(new ProcessStartInfo(command[0], command[1..])
            {
                WorkingDirectory = folder,
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            })!;
        }
        catch (Win32Exception error)
        {
            throw new IOException($"{command[0]} cannot be started: {error.Message}", error);
        }
    }

    /// <summary>Runs a program, which must succeed, and returns its standard output.</summary>
    public static string Run(string[] command, string folder = "")
    {
        using Process process = Start(command, folder);
        process.StandardInput.Close();
        Task<string> errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0 ? output.Trim() : throw new IOException(
            $"{string.Join(' ', command)} ended with status {process.ExitCode}:\n{output}{errors.Result}".TrimEnd());
    }

    /// <summary>Times a program from its start to its exit.</summary>
    public static Sample Time(params string[] command)
    {
        long start = Stopwatch.GetTimestamp();
        Run(command);
        return new Sample(Stopwatch.GetElapsedTime(start).TotalSeconds);
    }

    /// <summary>The same with the peak memory, which the kernel tells only a process's parent.</summary>
    public static Sample TimeWithMemory(string[] command, string scratchFile)
    {
        if (!MeasuresMemory)
        {
            return Time(command);
        }

        Sample sample = Time([GnuTime, "--format=%M", $"--output={scratchFile}", .. command]);
        double peakKib = double.Parse(File.ReadAllText(scratchFile), CultureInfo.InvariantCulture);
        return sample with { PeakMib = peakKib / 1024 };
    }
}
