using System.Diagnostics;
using System.Globalization;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace X2Stream.Soak;

internal sealed record Plan(string Executable, TimeSpan Duration, TimeSpan WarmUp, double Rate, int Enbs);

/// <summary>One scrape of the service's metrics that have no labels.</summary>
internal sealed record Sample(TimeSpan Elapsed, Dictionary<string, double> Metrics)
{
    public double MemoryMib => this["resident_memory_bytes"] / (1 << 20);

    public double this[string name] => Metrics[$"x2stream_{name}"];
}

/// <summary>What the sender counted, the service's <c>summary.json</c>, and the scrapes between.</summary>
internal sealed record Outcome(long SentMessages, long SentFrames, JsonNode Summary, List<Sample> Samples);

/// <summary>Runs the service with state, files, a history and its page, and the simulator as its sender.</summary>
internal static class SoakRun
{
    /// <summary>The scrapes of a run, and how many of them make a line of the output.</summary>
    private const int Scrapes = 400, ScrapesPerLine = 20;

    public static async Task<Outcome> Measure(Plan plan, CancellationToken cancellation)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("x2stream-soak-");
        try
        {
            return await Measure(plan, folder.FullName, cancellation);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static async Task<Outcome> Measure(Plan plan, string folder, CancellationToken cancellation)
    {
        using var service = new Child(
            plan.Executable, "run", "--listen", "127.0.0.1:0", "--http", "127.0.0.1:0", "--history-size", "2GiB",
            "--state", Path.Combine(folder, "state"), "--out", Path.Combine(folder, "out"), "--keep-size", "1GiB",
            "--exit-when-idle", "15s");
        string address = (await service.Find("\"address\":\"([^\"]+)", cancellation))[1].Value;
        string url = (await service.Find("\"url\":\"([^\"]+)", cancellation))[1].Value;
        using var sender = new Child(
            plan.Executable, "simulate", "--connect", address, "--enbs", $"{plan.Enbs}", "--duration", "0",
            "--rate", $"{plan.Rate}", "--association-life", "5min");

        List<Sample> samples = await Watch(plan, new Uri($"{url}/metrics"), sender, cancellation);
        sender.Terminate();
        await sender.Succeed(cancellation);
        GroupCollection sent = await sender.Find(@"([\d,]+) messages in ([\d,]+) frames", cancellation);
        await service.Succeed(cancellation);
        return new Outcome(
            CountOf(sent[1]), CountOf(sent[2]),
            JsonNode.Parse(File.ReadAllText(Path.Combine(folder, "out", "summary.json")))!, samples);
    }

    private static async Task<List<Sample>> Watch(Plan plan, Uri metrics, Child sender, CancellationToken cancellation)
    {
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        using var timer = new PeriodicTimer(plan.Duration / Scrapes);
        var watch = Stopwatch.StartNew();
        List<Sample> samples = [];
        Console.WriteLine("minute      messages  memory MiB  associations  checkpoint MiB  pause ms");
        while (watch.Elapsed < plan.Duration && await timer.WaitForNextTickAsync(cancellation))
        {
            if (sender.HasExited)
            {
                throw new IOException("The simulator ended early.");
            }

            string text = await http.GetStringAsync(metrics, cancellation);
            MatchCollection lines = Regex.Matches(text, @"^(\w+) (\S+)$", RegexOptions.Multiline);
            var now = new Sample(watch.Elapsed, lines.ToDictionary(
                line => line.Groups[1].Value,
                line => double.Parse(line.Groups[2].Value, CultureInfo.InvariantCulture)));
            samples.Add(now);
            if (samples.Count % ScrapesPerLine == 0)
            {
                Console.WriteLine($"{now.Elapsed.TotalMinutes,6:F1} {now["x2ap_messages_total"],13:N0} "
                    + $"{now.MemoryMib,11:F1} {now["associations"],13:N0} {now["checkpoint_bytes"] / (1 << 20),15:F1} "
                    + $"{now["checkpoint_pause_seconds"] * 1000,9:F0}");
            }
        }

        return samples;
    }

    private static long CountOf(Group digits) =>
        long.Parse(digits.Value, NumberStyles.AllowThousands, CultureInfo.InvariantCulture);
}
