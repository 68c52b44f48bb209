using System.Buffers.Binary;
using System.Text.Json.Nodes;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;
using X2Stream.Simulate;

namespace X2Stream.Cli.Tests;

/// <summary>A small simulated capture, and the rows that <c>analyze</c> gives for it, as "TABLE JSON".</summary>
internal static class ServiceTraffic
{
    public const int FileHeaderBytes = 24;

    public static readonly string[] Flags = ["--window", "10s", "--format", "jsonl"];

    private static readonly Lazy<(SortedSet<string> Rows, JsonNode Summary)> Analysed = new(() =>
    {
        using var folder = new TempFolder();
        File.WriteAllBytes(folder["all.pcap"], Capture);
        return ([.. Analyse(folder["all.pcap"], folder["out"])], SummaryIn(folder["out"]));
    });

    public static byte[] Capture { get; } = Simulate();

    public static SortedSet<string> Rows => Analysed.Value.Rows;

    public static JsonNode Summary => Analysed.Value.Summary;

    /// <summary>The frames from one second of the capture up to another, as a capture.</summary>
    public static byte[] Part(int fromSecond, int toSecond = int.MaxValue)
    {
        var part = new MemoryStream();
        part.Write(Capture, 0, FileHeaderBytes);
        for (int at = FileHeaderBytes, length; at < Capture.Length; at += length)
        {
            length = 16 + BinaryPrimitives.ReadInt32LittleEndian(Capture.AsSpan(at + 8));
            long second = BinaryPrimitives.ReadUInt32LittleEndian(Capture.AsSpan(at)) - At(0).ToUnixTimeSeconds();
            part.Write(Capture, at, second >= fromSecond && second < toSecond ? length : 0);
        }

        return part.ToArray();
    }

    /// <summary>The rows of an uninterrupted analysis, which is written to the folder.</summary>
    public static List<string> Analyse(string capture, string folder)
    {
        Finished analysis = Outside.Run(Outside.X2Stream, ["analyze", capture, "--out", folder, .. Flags]);
        Assert.True(analysis.ExitCode == 0, analysis.Errors);
        return [.. Catalog.All.SelectMany(table => RowsOf(table.Name, Path.Combine(folder, $"{table.Name}.jsonl")))];
    }

    public static DateTimeOffset At(double second) => new SimulationOptions().Start.AddSeconds(second);

    public static JsonNode SummaryIn(string folder) =>
        JsonNode.Parse(File.ReadAllText(Path.Combine(folder, "summary.json")));

    /// <summary>Every row of a service's folder, repeats included.</summary>
    public static List<string> RowsIn(string folder) =>
    [
        .. Catalog.All.SelectMany(table => Directory.GetFiles(Path.Combine(folder, table.Name), "*.jsonl")
            .SelectMany(path => RowsOf(table.Name, path))),
    ];

    public static List<JsonNode> Of(this IEnumerable<string> rows, string table) =>
    [
        .. rows.Distinct().Where(row => row.StartsWith(table + " ", StringComparison.Ordinal))
            .Select(row => JsonNode.Parse(row[table.Length..])),
    ];

    public static void AssertAreAll(IEnumerable<string> rows)
    {
        Assert.True(Rows.Of("handovers").Count > 100);
        Assert.Empty(Rows.Except(rows));
        Assert.Empty(rows.Except(Rows));
    }

    /// <summary>What lets a consumer upsert.</summary>
    public static void AssertNoKeyDiffers(IEnumerable<string> rows)
    {
        foreach (Table table in Catalog.All)
        {
            string[] key = [.. table.Key.ToArray().Select(column => table.Columns[column].Name)];
            Assert.Empty(rows.Of(table.Name).GroupBy(row => string.Join(' ', key.Select(column => row[column])))
                .Where(same => same.Count() > 1).Select(same => $"{table.Name} {same.Key}"));
        }
    }

    private static IEnumerable<string> RowsOf(string table, string path) =>
        File.ReadLines(path).Select(line => $"{table} {line}");

    private static byte[] Simulate()
    {
        var capture = new MemoryStream();
        var network = new SimulationOptions { Seed = 5, Enbs = 9, Duration = TimeSpan.FromSeconds(130) };
        new Simulation(network).Write(capture, null, CancellationToken.None);
        return capture.ToArray();
    }
}
