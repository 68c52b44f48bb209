using System.Diagnostics;
using System.Xml;
using X2Stream.Compare.Running;
using X2Stream.Ingest;
using X2Stream.Pipeline;

namespace X2Stream.Compare.Peers;

/// <summary>Times the reading of simulated eNB traces.</summary>
internal sealed class TraceTrial(Workspace workspace, Action<Series[]> takeTurns)
{
    /// <summary>Both in this process and on one thread, so that they share a runtime.</summary>
    public IEnumerable<Figure> AgainstXmlReader()
    {
        string folder = Simulate(enbs: 20, "15m", uesPerEnb: 30);
        string[] files = Directory.GetFiles(folder);
        Series bare = Timed("XmlReader", () => Array.ForEach(files, ReadBare));
        Series feed = Timed("traces to messages", () => ReadMessages(folder));
        var whole = new Series($"analyze {folder}", () => workspace.Analyze(folder, null, "--threads", "1"));
        Array.ForEach([bare, feed, whole], series => series.Run());
        takeTurns([bare, feed, whole]);
        double megabytes = files.Sum(file => new FileInfo(file).Length) / 1e6;
        yield return new Figure("a bare XmlReader", megabytes / bare.Seconds, "MB/s");
        yield return Figure.Ratio("reading traces: speed against it", bare.RatioTo(feed)).AtLeast(0.5);
        yield return Figure.Ratio("analyze --threads 1: speed against it", bare.RatioTo(whole));
    }

    public IEnumerable<Figure> TenTimesTheFiles()
    {
        Series few = Analysis(Simulate(1000, "20s", uesPerEnb: 5));
        Series many = Analysis(Simulate(10_000, "20s", uesPerEnb: 5));
        takeTurns([few, many]);
        yield return Figure.Ratio("10,000 trace files: time against 1,000", many.RatioTo(few)).AtMost(11);
        if (many.PeakMib is { } peak)
        {
            yield return new Figure("10,000 trace files: peak memory", peak, "MiB");
        }
    }

    private static Series Timed(string name, Action work) => new(name, () =>
    {
        long start = Stopwatch.GetTimestamp();
        work();
        return new Sample(Stopwatch.GetElapsedTime(start).TotalSeconds);
    });

    private static void ReadBare(string file)
    {
        using var xml = XmlReader.Create(file);
        while (xml.Read())
        {
        }
    }

    private static void ReadMessages(string folder)
    {
        var options = new AnalysisOptions { Threads = 1 };
        using Feed feed = Feed.FromPaths([folder], options.ToFeedOptions(options.ToSettings(_ => { })));
        while (feed.Read() is { } batch)
        {
            batch.Release();
        }

        if (feed.Counters.X2apMessages == 0)
        {
            throw new InvalidDataException($"{folder} gave no X2AP message.");
        }
    }

    private Series Analysis(string folder)
    {
        var series = new Series($"analyze {folder}", () => workspace.Analyze(folder));
        series.Run();
        return series;
    }

    private string Simulate(int enbs, string duration, int uesPerEnb) => workspace.Cached(
        $"traces-{enbs}-{duration}-{uesPerEnb}", folder => Tool.Run(
        [
            workspace.Executable, "simulate", "--traces", folder, "--enbs", $"{enbs}", "--duration", duration,
            "--ues", $"{uesPerEnb}", "--mid-association",
        ]));
}
