using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using X2Stream.Simulate;

namespace X2Stream.Cli.Tests;

[EndToEnd]
public sealed partial class TraceTests(TraceTests.Analysed network) : IClassFixture<TraceTests.Analysed>
{
    [Fact]
    public void A_ladder_shows_each_message_with_its_direction_and_frame()
    {
        Finished run = Trace("--outcome", "rejected", "--limit", "1");

        Assert.Equal(0, run.ExitCode);
        Assert.Matches(
            @"^2026-01-05T\S+  .*001-01-\d+ -> .*, UE \d+: rejected\n"
            + @" +\+0\.000 ms  \|--- \w+Request -+>\|  frames? \d.*\n"
            + @" +\+[\d.]+ ms  \|<-- \w+(Failure|Reject) -+\|  frame \d+  \w+/\S+\n\n$",
            run.Output);
    }

    [Fact]
    public void Without_a_filter_it_has_the_attempts_of_the_tables() =>
        Assert.Equal(network.Attempts.Select(HeadOf).Order(), Heads(Trace()).Order());

    [Fact]
    public void The_traces_of_eNBs_give_ladders_and_lines_that_name_their_files_and_no_subscriber()
    {
        using var folder = new TempFolder();
        Outside.Run(Outside.X2Stream, "simulate", "--traces", folder["in"], "--enbs", "2", "--duration", "10s");
        string first = Directory.GetFiles(folder["in"]).Min();
        Finished ladders = Outside.Run(Outside.X2Stream, "trace", folder["in"], "--write", folder["copy"]);
        Finished lines = Outside.Run(Outside.X2Stream, "decode", first, "--show-keys");
        string imsi = Regex.Match(File.ReadAllText(first), @"idValue=""(\d+)").Groups[1].Value;

        Assert.Matches(@"\|<-- UEContextRelease -+\|  frame \d+ of .*eNodeB\.100[12]\.xml\n", ladders.Output);
        Assert.Matches(""","enb":"001-01-1001","cell":"001-01-25625[789]","session":"\w{4}",""", lines.Output);
        Assert.DoesNotContain(imsi, ladders.Output + lines.Output + File.ReadAllText(folder["copy"]));
        Assert.Equal(2, Outside.Run(Outside.X2Stream, "trace", folder["in"], "--write", first).ExitCode);
    }

    [Fact]
    public void An_attempt_must_match_every_filter()
    {
        const string From = "2026-01-05T08:00:20.000000Z", To = "2026-01-05T08:01:40.000000Z";
        string cell = network.Attempts.CountBy(row => row.GetValueOrDefault("target_cell") ?? "")
            .Where(count => count.Key != "").MaxBy(count => count.Value).Key;
        string[] expected = [.. network.Attempts
            .Where(row => row.ContainsValue(cell) && row["outcome"] == "completed"
                && string.CompareOrdinal(row["end_time"], From) >= 0
                && string.CompareOrdinal(row["start_time"], To) <= 0)
            .Select(HeadOf).Order()];

        Assert.NotEmpty(expected);
        Assert.Equal(
            expected,
            Heads(Trace("--cell", cell, "--outcome", "completed", "--from", From, "--to", "2026-01-05T09:01:40+01:00"))
                .Order());
    }

    [Fact]
    public void Write_copies_just_the_frames_of_the_ladders_and_warns_of_their_keys()
    {
        string tshark = Outside.Program("tshark");
        using var folder = new TempFolder();
        Finished run = Trace("--outcome", "failed", "--write", folder["failed.pcap"]);

        Assert.Contains("security keys", run.Errors);
        int[] frames = [.. Frames().Matches(run.Output).SelectMany(match => match.Groups[1].Value.Split(", "))
            .Select(number => int.Parse(number, CultureInfo.InvariantCulture)).Distinct().Order()];
        string[] all = Read(network.Capture);
        Assert.NotEmpty(frames);
        Assert.Equal(frames.Select(number => all[number - 1]), Read(folder["failed.pcap"]));

        string[] Read(string capture) => Outside.Run(
            tshark, "-n", "-r", capture, "--disable-protocol", "x2ap", "-T", "fields", "-e", "frame.time_epoch", "-e",
            "sctp.checksum")
            .Output.TrimEnd('\n').Split('\n');
    }

    [Theory]
    [InlineData("--cell", "Harbour")]
    [InlineData("--outcome", "lost")]
    [InlineData("--from", "noon")]
    [InlineData("--limit", "0")]
    [InlineData("--write", null)]
    public void A_wrong_filter_or_writing_over_the_capture_is_a_usage_error(string flag, string value)
    {
        Finished run = Trace(flag, value ?? network.Capture);
        Assert.Equal((2, ""), (run.ExitCode, run.Output));
        Assert.Contains(flag, run.Errors);
    }

    private static string HeadOf(Dictionary<string, string> row) => $"{row["start_time"]} {row["outcome"]}";

    private static IEnumerable<string> Heads(Finished run) => run.Output
        .Split("\n\n", StringSplitOptions.RemoveEmptyEntries)
        .Select(ladder => ladder.Split('\n')[0].Split(' ')).Select(words => $"{words[0]} {words[^1]}");

    [GeneratedRegex(@"\|  frames? (\d+(?:, \d+)*)")]
    private static partial Regex Frames();

    private Finished Trace(params string[] flags) =>
        Outside.Run(Outside.X2Stream, ["trace", network.Capture, .. flags]);

    /// <summary>A simulated capture, and the rows of its handovers and SgNB additions.</summary>
    public sealed class Analysed : IDisposable
    {
        private readonly TempFolder _folder = new();

        public Analysed()
        {
            using (FileStream file = File.Create(Capture))
            {
                new Simulation(new SimulationOptions { Enbs = 4, Duration = TimeSpan.FromMinutes(2) })
                    .Write(file, null, CancellationToken.None);
            }

            Pipeline.Analysis.Run(
                [Capture], new() { OutputFolder = _folder.Path, Format = Sink.Formats.FileFormat.Jsonl });
            Attempts = [.. File.ReadLines(_folder["handovers.jsonl"])
                .Concat(File.ReadLines(_folder["sgnb_additions.jsonl"]))
                .Select(line => JsonElement.Parse(line).EnumerateObject())
                .Select(columns => columns.ToDictionary(column => column.Name, column => column.Value.ToString()))];
        }

        public string Capture => _folder["x2.pcap"];

        public List<Dictionary<string, string>> Attempts { get; }

        public void Dispose() => _folder.Dispose();
    }
}
