using System.Diagnostics;
using System.Globalization;

namespace X2Stream.Compare.Running;

/// <summary>The processor time of each thread of a program, which Linux shows only while the thread lives.</summary>
internal static class ThreadTimes
{
    private const int PollMs = 5;

    /// <summary>Runs a program, which must succeed, and gives each thread's share by its name and ID.</summary>
    public static Dictionary<string, double> SharesOf(string[] command)
    {
        if (!File.Exists("/proc/self/schedstat"))
        {
            throw new UnavailableException("this system has no /proc/PID/schedstat");
        }

        using Process process = Tool.Start(command);
        Task<string> output = process.StandardOutput.ReadToEndAsync(), errors = process.StandardError.ReadToEndAsync();
        Dictionary<string, (string Name, long Nanoseconds)> threads = [];
        while (!process.WaitForExit(PollMs))
        {
            try
            {
                foreach (string task in Directory.GetDirectories($"/proc/{process.Id}/task"))
                {
                    threads[Path.GetFileName(task)] = (
                        File.ReadAllText($"{task}/comm").Trim(),
                        long.Parse(File.ReadAllText($"{task}/schedstat").Split(' ')[0], CultureInfo.InvariantCulture));
                }
            }
            catch (IOException)
            {
                // A thread has just ended, and its last reading stands.
            }
        }

        double total = threads.Values.Sum(thread => thread.Nanoseconds);
        return process.ExitCode == 0 && total > 0
            ? threads.ToDictionary(each => $"{each.Value.Name} {each.Key}", each => each.Value.Nanoseconds / total)
            : throw new IOException($"{command[0]} ended at once or failed:\n{output.Result}{errors.Result}".TrimEnd());
    }
}
