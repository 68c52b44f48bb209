using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace X2Stream.Compare;

/// <summary>Prints results as a Markdown table, and stores them as JSON. Both name the hardware.</summary>
internal static class Results
{
    private const int FormatVersion = 1;

    private static readonly JsonSerializerOptions Json = new()
    {
        WriteIndented = true,
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.SnakeCaseLower) },
    };

    public static string Hardware =>
        $"{Processor()}, {Environment.ProcessorCount} cores, "
        + $"{GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / (double)(1 << 30):F0} GiB, "
        + $"{RuntimeInformation.OSDescription}, {RuntimeInformation.FrameworkDescription}";

    /// <summary>The first line is the heading.</summary>
    public static void Print(IReadOnlyList<string[]> lines)
    {
        int[] widths = [.. lines[0].Select((_, column) => lines.Max(line => line[column].Length))];
        string[] rule = [.. widths.Select(width => new string('-', width))];
        Console.WriteLine($"{Hardware}\n");
        foreach (string[] line in lines.Skip(1).Prepend(rule).Prepend(lines[0]))
        {
            IEnumerable<string> cells = line.Select((cell, column) => cell.PadRight(widths[column]));
            Console.WriteLine($"| {string.Join(" | ", cells)} |");
        }
    }

    public static void Write(string path, object results)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        var file = new { FormatVersion, Time = DateTimeOffset.UtcNow, Hardware, Results = results };
        File.WriteAllText(path, JsonSerializer.Serialize(file, Json) + "\n");
        Console.Error.WriteLine($"Wrote {path}");
    }

    private static string Processor() =>
        (File.Exists("/proc/cpuinfo") ? File.ReadLines("/proc/cpuinfo") : [])
        .FirstOrDefault(line => line.StartsWith("model name", StringComparison.Ordinal))?.Split(':', 2)[1].Trim()
        ?? RuntimeInformation.ProcessArchitecture.ToString();
}
