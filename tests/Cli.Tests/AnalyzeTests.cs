using System.Text.Json;
using X2Stream.Aggregate.Tables;
using X2Stream.Simulate;

namespace X2Stream.Cli.Tests;

public sealed class AnalyzeTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public AnalyzeTests()
    {
        using FileStream file = File.Create(Capture);
        new Simulation(new SimulationOptions { Enbs = 4, Duration = TimeSpan.FromMinutes(2) })
            .Write(file, null, CancellationToken.None);
    }

    private string Capture => _folder["x2.pcap"];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Without_flags_every_table_goes_to_the_usual_folder_as_arrow()
    {
        Finished run = Outside.Run(Outside.Program("env"), "-C", _folder.Path, Outside.X2Stream, "analyze", "x2.pcap");

        Assert.Equal((0, ""), (run.ExitCode, run.Errors));
        Assert.Matches(@"Handovers +[\d,]+ attempts, [\d.]+ % completed", run.Output);
        Assert.Equal(
            Catalog.All.Select(table => $"{table.Name}.arrow").Append("summary.json").Order(),
            Directory.GetFiles(_folder["x2stream-out"]).Select(Path.GetFileName).Order());
    }

    [Fact]
    public void The_summary_accounts_for_every_frame_message_and_row_of_standard_input()
    {
        Finished run = Outside.RunWithInput(
            File.ReadAllBytes(Capture), Outside.X2Stream, "analyze", "-", "--out", _folder["out"], "--format", "jsonl");

        Assert.Equal(0, run.ExitCode);
        JsonElement summary = Summary();
        (string, string)[] sums =
            [("frames", "frame_fates"), ("sctp_data_chunks", "chunk_fates"), ("x2ap_messages", "message_fates")];
        foreach ((string total, string fates) in sums)
        {
            Assert.True(summary.GetProperty(total).GetInt64() > 1000);
            Assert.Equal(
                summary.GetProperty(total).GetInt64(),
                summary.GetProperty(fates).EnumerateObject().Sum(fate => fate.Value.GetInt64()));
        }

        Assert.All(
            summary.GetProperty("rows").EnumerateObject(),
            table =>
                Assert.Equal(table.Value.GetInt32(), File.ReadAllLines(_folder[$"out/{table.Name}.jsonl"]).Length));
        Assert.Matches(
            @"""start_time"":""2026-01-05T08:00:\d\d\.\d{6}Z""",
            File.ReadLines(_folder["out/handovers.jsonl"]).First());
    }

    [Theory]
    [InlineData(24, "")]
    [InlineData(10_001, "x2.pcap")]
    public void An_empty_or_cut_capture_is_read_to_its_end(int length, string warning)
    {
        File.WriteAllBytes(Capture, File.ReadAllBytes(Capture)[..length]);
        Finished run = Analyze(Capture);
        Assert.Equal(0, run.ExitCode);
        Assert.Contains(warning, run.Errors);
        Assert.Equal(length > 24, Summary().GetProperty("frames").GetInt32() > 0);
    }

    [Fact]
    public void A_file_that_is_no_capture_fails_and_costs_the_others_no_row()
    {
        File.WriteAllText(_folder["notes.pcap"], "This is no capture, whatever its name says.");
        Finished run = Analyze(Capture, _folder["notes.pcap"]);
        Assert.Equal(1, run.ExitCode);
        Assert.Contains("notes.pcap", run.Errors);
        Assert.True(Summary().GetProperty("rows").GetProperty("handovers").GetInt32() > 0);
    }

    [Fact]
    public void A_missing_input_or_an_output_that_cannot_be_written_fails_with_its_name()
    {
        AssertFails(1, "missing.pcap", Analyze(_folder["missing.pcap"]));
        AssertFails(1, "missing.csv", Analyze(Capture, "--inventory", _folder["missing.csv"]));
        File.WriteAllText(_folder["out"], "A file stands where the folder should.");
        AssertFails(1, _folder["out"], Analyze(Capture));
    }

    [Theory]
    [InlineData("--format", "xml")]
    [InlineData("--window", "5")]
    [InlineData("--threads", "0")]
    [InlineData("--ie", "10=taken:ECGI")]
    [InlineData("--windwo", "5s")]
    public void A_wrong_command_line_names_the_flag_and_writes_nothing(string flag, string value)
    {
        AssertFails(2, flag, Analyze(Capture, flag, value));
        Assert.False(Path.Exists(_folder["out"]));
    }

    private static void AssertFails(int exitCode, string naming, Finished run)
    {
        Assert.Equal((exitCode, ""), (run.ExitCode, run.Output));
        Assert.Contains(naming, Assert.Single(run.Errors.TrimEnd().Split('\n')));
    }

    private Finished Analyze(params string[] arguments) =>
        Outside.Run(Outside.X2Stream, ["analyze", .. arguments, "--out", _folder["out"]]);

    private JsonElement Summary() => JsonElement.Parse(File.ReadAllText(_folder["out/summary.json"]));
}
