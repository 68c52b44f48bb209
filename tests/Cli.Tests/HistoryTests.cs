using System.Text.Json.Nodes;
using static X2Stream.Cli.Tests.ServiceTraffic;

namespace X2Stream.Cli.Tests;

[EndToEnd]
public sealed class HistoryTests : IDisposable
{
    private const string Totals = """
        SELECT (SELECT count(*) FROM handovers) AS handovers, (SELECT count(*) FROM failed_handovers) AS failed,
            (SELECT sum(attempts) FROM handover_kpi) AS windows,
            (SELECT sum(attempts) FROM handover_kpi_hourly) AS hours,
            (SELECT sum(attempts) FROM handover_kpi_daily) AS days, (SELECT count(*) FROM interference) AS interference
        """;

    private readonly TempFolder _folder = new();

    public HistoryTests() => File.WriteAllBytes(_folder["x2.pcap"], Capture);

    private string History => _folder["history"];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_capture_that_is_analysed_twice_is_kept_once_and_reported_by_day()
    {
        string[] analyze = ["analyze", _folder["x2.pcap"], "--history", History, "--window", "10s"];
        Assert.Equal(0, Run([.. analyze, "--time-zone", "Pacific/Honolulu"]).ExitCode);
        Assert.Equal(0, Run(analyze).ExitCode);

        AssertWhole(History);
        Assert.Equal(
            "day                        links\n2026-01-04 00:00:00-10:00   true\n",
            Run("query", "--history", History, "--format", "table",
                "SELECT window_start AS day, count(*) > 0 AS links FROM links_daily GROUP BY 1").Output);
        Assert.Equal(0, Run("report", "--history", History, "--out", _folder["day.html"]).ExitCode);
        Assert.Contains("answer/changes/week", File.ReadAllText(_folder["day.html"]));
        Finished empty = Run("report", "--history", History, "--day", "2026-01-05");
        Assert.Equal(1, empty.ExitCode);
        Assert.Contains("from 2026-01-04 to 2026-01-04", empty.Errors);
    }

    [Theory]
    [InlineData(2, "needs --history", "query", "SELECT 1")]
    [InlineData(1, "is no history", "query", "SELECT 1", "--history", "missing")]
    [InlineData(1, "is no history", "serve", "--history", "missing", "--http", "0")]
    [InlineData(2, "needs --kafka", "serve", "--history", "missing", "--history-size", "1GB")]
    [InlineData(2, "IANA", "report", "--history", "missing", "--time-zone", "Berlin")]
    public void A_wrong_command_is_told_what_is_wrong(int exitCode, string hint, params string[] arguments)
    {
        Finished run = Run(arguments);

        Assert.Equal(exitCode, run.ExitCode);
        Assert.Contains(hint, run.Errors);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Only_a_history_or_report_loads_DuckDB_and_a_temporary_one_is_deleted(bool withReport)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "The loader's log is glibc's.");
        string temporary = Directory.CreateDirectory(_folder["tmp"]).FullName;
        Finished run = Outside.Run(Outside.Program("env"),
        [
            "LD_DEBUG=files", $"TMPDIR={temporary}", Outside.X2Stream, "analyze", _folder["x2.pcap"], "--out",
            _folder["out"], .. withReport ? ["--report", _folder["report.html"]] : Array.Empty<string>(),
        ]);

        Assert.Equal((0, withReport), (run.ExitCode, run.Errors.Contains("libduckdb")));
        Assert.Empty(Directory.GetDirectories(temporary));
    }

    [Theory]
    [InlineData("analyze", new[] { 3, 25, 40 })]
    [InlineData("run", new[] { 8 })]
    public void Kills_at_any_step_of_writing_lose_and_double_nothing(string command, int[] kills)
    {
        string[] state = command == "run" ? ["--state", _folder["state"], "--out", _folder["out"]] : [];
        string[] run = [command, _folder["x2.pcap"], "--history", History, "--window", "10s", .. state];
        var revision = new FileInfo(Path.Combine(History, "_work", "revision"));

        // Each change to the files counts a revision: the imports come first, and then the merges and roll-ups.
        foreach (int changes in kills)
        {
            using var service = new ServiceProcess(Outside.X2Stream, run);
            SpinWait.SpinUntil(
                () => !Directory.Exists($"/proc/{service.Id}")
                    || (File.Exists(revision.FullName)
                        && int.Parse(File.ReadAllText(revision.FullName), null) >= changes),
                TimeSpan.FromMinutes(2));
            service.Kill();
        }

        Assert.Equal(0, Run(run).ExitCode);
        AssertWhole(History);
    }

    [Fact]
    public void Serve_fills_a_history_from_the_topics_once_and_shows_the_whole_network()
    {
        using var kafka = new MockKafka();
        Assert.Equal(0, Run("analyze", _folder["x2.pcap"], "--kafka", kafka.Brokers, "--window", "10s").ExitCode);
        kafka.Repeat(kafka.Read("x2stream.handover_kpi"));
        string[] serve = ["serve", "--history", History, "--kafka", kafka.Brokers, "--window", "10s", "--http", "0"];

        using (var service = new ServiceProcess(Outside.X2Stream, serve))
        {
            service.Event("started");
            service.WaitUntil(() => Shown(service) == Sum("handover_kpi", "attempts")
                && !service.Get("/api/v1/status").Text.Contains("still being read"));
            service.Terminate();
        }

        AssertWhole(History);
        Assert.Contains("after 0 records", Run([.. serve, "--exit-when-idle", "100ms"]).Errors);
        using var alone = new ServiceProcess(Outside.X2Stream, ["serve", "--history", History, "--http", "0"]);
        alone.Event("started");
        Assert.Equal(Sum("handover_kpi", "attempts"), Shown(alone));
    }

    private static Finished Run(params string[] arguments) => Outside.Run(Outside.X2Stream, arguments);

    private static long Sum(string table, string column) => Rows.Of(table).Sum(row => (long)row[column]);

    private static long Shown(ServiceProcess service) =>
        JsonNode.Parse(service.Get("/api/v1/overview?limit=0").Text)["totals"].AsArray().Sum(point => (long)point[1]);

    private static void AssertWhole(string history)
    {
        long attempts = Sum("handover_kpi", "attempts");
        Finished answer = Run("query", "--history", history, Totals);
        Assert.Equal(
            $"{Rows.Of("handovers").Count},{Sum("handover_causes", "count")},{attempts},{attempts},{attempts},"
            + $"{Rows.Of("interference").Count}",
            answer.Errors + answer.Output.Split("\r\n")[^2]);
    }
}
