using System.Buffers.Binary;
using System.Collections.Concurrent;
using X2Stream.Aggregate.Tables;
using X2Stream.Pipeline;
using X2Stream.Simulate;
using X2Stream.Sink.Formats;

namespace X2Stream.Cli.Tests.Faults;

/// <summary>
/// A small simulated network as two sites tap it, in parts that end anywhere in a window. Its truth is what an
/// undisturbed analysis gives, which other tests hold against the simulator's own.
/// </summary>
internal sealed class Network
{
    public const int Parts = 12, PartSeconds = 23, HeaderBytes = 24;

    public static readonly TimeSpan Window = TimeSpan.FromSeconds(10), Timeout = TimeSpan.FromSeconds(5),
        ReportHold = TimeSpan.FromSeconds(20);

    public static readonly string[] Flags =
        ["--window", "10s", "--prepare-timeout", "5s", "--execute-timeout", "5s", "--conditional-timeout", "5s"];

    private static readonly ConcurrentDictionary<int, Lazy<Network>> Made = [];

    private readonly byte[][] _sites;

    private Network(int number)
    {
        var capture = new MemoryStream();
        new Simulation(new()
        {
            Seed = number + 1,
            Enbs = 7,
            UesPerEnb = 6,
            Duration = TimeSpan.FromSeconds(Parts * PartSeconds),
        }).Write(capture, null, CancellationToken.None);
        _sites = CaptureSplit.ByLink(capture.ToArray());

        using var folder = new TempFolder();
        capture.Position = 0;
        Analysis.Run(capture, new AnalysisOptions
        {
            Window = Window,
            PrepareTimeout = Timeout,
            ExecuteTimeout = Timeout,
            ConditionalTimeout = Timeout,
            ReportHold = ReportHold,
            OutputFolder = folder.Path,
            Format = FileFormat.Jsonl,
        });
        Truth = Catalog.All.ToDictionary(
            table => table.Name, table => File.ReadLines(folder[$"{table.Name}.jsonl"]).ToHashSet());
    }

    /// <summary>Each table's rows as JSON.</summary>
    public Dictionary<string, HashSet<string>> Truth { get; }

    public static Network Of(int number) => Made.GetOrAdd(number, _ => new Lazy<Network>(() => new(number))).Value;

    public static DateTimeOffset StartOf(int part) => new SimulationOptions().Start.AddSeconds(part * PartSeconds);

    /// <summary>A part as a whole capture, stamped by a clock that is so many seconds ahead.</summary>
    public byte[] Part(int site, int part, int skewSeconds = 0)
    {
        (byte[] capture, var cut) = (_sites[site], new MemoryStream());
        cut.Write(capture, 0, HeaderBytes);
        for (int at = HeaderBytes, length; at < capture.Length; at += length)
        {
            length = 16 + BinaryPrimitives.ReadInt32LittleEndian(capture.AsSpan(at + 8));
            long second = BinaryPrimitives.ReadUInt32LittleEndian(capture.AsSpan(at));
            if (Math.Min(Parts - 1, (second - StartOf(0).ToUnixTimeSeconds()) / PartSeconds) == part)
            {
                cut.Write(BitConverter.GetBytes((uint)(second + skewSeconds)));
                cut.Write(capture, at + 4, length - 4);
            }
        }

        return cut.ToArray();
    }
}
