using System.Text.Json.Nodes;
using static X2Stream.Cli.Tests.ServiceTraffic;

namespace X2Stream.Cli.Tests;

[EndToEnd]
public sealed class RunRestartTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public RunRestartTests() => Directory.CreateDirectory(_folder["in"]);

    private string[] Kept => ["--state", _folder["state"], "--out", _folder["out"], .. Flags];

    private string[] Watch => ["--watch", _folder["in"], .. Kept];

    private string[] Listen => ["--listen", "0", "--http", "0", "--idle-time", "1h", .. Kept];

    private List<string> Written => RowsIn(_folder["out"]);

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Kills_at_random_moments_change_no_row_of_a_watched_folder(int seed)
    {
        var random = new Random(seed);
        int restores = 0;
        foreach (int second in new[] { 0, 45, 90 })
        {
            // Each file is written in two pieces, cut anywhere, so a kill also meets one that is still growing.
            byte[] part = Part(second, second + 45);
            int cut = random.Next(part.Length / 2, part.Length);
            foreach (byte[] piece in new[] { part[..cut], part[cut..] })
            {
                using var service = ServiceProcess.Run(
                    [.. Watch, "--checkpoint-every", "50ms", "--threads", $"{random.Next(1, 4)}"]);
                File.AppendAllBytes(_folder[$"in/{second:000}.pcap"], piece);
                service.WaitUntil(() => File.Exists(_folder["state/checkpoint"]));
                Thread.Sleep(random.Next(1500));
                service.Kill();
                restores += service.Log.Contains("did not stop in order") ? 1 : 0;
            }
        }

        RunUntilIdle();

        Assert.Equal(5, restores);
        AssertAreAll(Written);
    }

    [Fact]
    public void Sigterm_with_state_leaves_windows_open_and_no_row_comes_twice()
    {
        File.WriteAllBytes(_folder["in/a.pcap"], Part(0, 65));
        using (var service = ServiceProcess.Run([.. Watch, "--http", "0"]))
        {
            service.WaitUntil(() => service.Metric("clock_seconds") > At(62).ToUnixTimeSeconds());
            service.Terminate();
        }

        File.WriteAllBytes(_folder["in/b.pcap"], Part(65));
        RunUntilIdle();

        Assert.Equal(Rows, Written.Order());
    }

    [Fact]
    public void After_an_idle_exit_nothing_is_read_again_and_new_files_go_on()
    {
        File.WriteAllBytes(_folder["in/a.pcap"], Part(0, 65));
        RunUntilIdle();
        List<string> first = Written;
        RunUntilIdle();
        Assert.Equal(first, Written);

        File.WriteAllBytes(_folder["in/b.pcap"], Part(65));
        RunUntilIdle();

        Assert.Equal(Written.Count, Written.Distinct().Count());
        AssertNoKeyDiffers(Written);
        Assert.Equal((long)Summary["frames"], (long)SummaryIn(_folder["out"])["frames"]);
        Assert.Equal(Rows.Of("handovers").Count, Written.Of("handovers").Count);
        Assert.Equal(WindowsFrom(Rows, 80), WindowsFrom(Written, 80));
        Assert.Equal(At(70), (DateTimeOffset)Assert.Single(Written.Of("gaps"))["end_time"]);
    }

    [Fact]
    public void A_live_feeds_stop_is_a_gap_that_makes_windows_partial_and_no_attempt_a_failure()
    {
        SendAndThen(Part(0, 45), untilSecond: 43, service => service.Terminate());
        SendAndThen(Part(75), untilSecond: 128, service => service.Terminate());

        AssertGap(startsAfter: 43, startsBefore: 45, endsAt: 75);
        DateTimeOffset end = Written.Of("gaps").Max(row => (DateTimeOffset)row["end_time"]);
        Assert.All(Written.Of("interference"), row => Assert.Equal(
            (DateTimeOffset)row["window_start"] >= At(40) && (DateTimeOffset)row["window_start"] < end,
            (bool)row["partial"]));
        AssertNoOutcomeIsWrong();
        AssertNoKeyDiffers(Written);
    }

    [Fact]
    public void A_live_feeds_crash_is_a_gap_and_no_key_comes_with_other_figures()
    {
        using (var service = ServiceProcess.Run([.. Listen, "--checkpoint-every", "1h", "--rotate-every", "100ms"]))
        {
            service.Send(Part(0, 25));
            service.WaitUntil(() => service.Metric("checkpoints_total") == 1);
            service.Send(Part(25, 65));
            service.WaitUntil(
                () => Written.Of("interference").Any(row => (DateTimeOffset)row["window_start"] == At(50)));
            service.Kill();
        }

        SendAndThen(Part(75), untilSecond: 128, service => service.Terminate());

        AssertGap(startsAfter: 0, startsBefore: 25, endsAt: 75);
        AssertNoOutcomeIsWrong();
        Assert.Contains(Written.Of("handover_kpi"), row => (DateTimeOffset)row["window_start"] == At(110));
        AssertNoKeyDiffers(Written);
    }

    [Fact]
    public void The_page_keeps_its_findings_cells_and_windows_and_the_counters_begin_anew()
    {
        SendAndThen(Capture, untilSecond: 128, service => service.Terminate());

        using var again = ServiceProcess.Run(Listen);

        JsonNode listed = Written.Of("neighbours")[0], overview = JsonNode.Parse(again.Get("/api/v1/overview").Text);
        JsonNode cell = JsonNode.Parse(again.Get($"/api/v1/cells/{listed["cell"]}").Text)["cells"][0];
        Assert.Contains("pci_", overview["findings"].ToJsonString());
        Assert.Equal(
            Written.Of("findings").Select(row => (string)row["finding"]).Distinct().Order(),
            overview["findings"].AsArray().Select(finding => (string)finding["id"]).Order());
        Assert.Equal(
            Written.Of("handover_kpi").Sum(row => (long)row["attempts"]),
            overview["totals"].AsArray().Sum(point => (long)point[1]));
        Assert.Equal("active", (string)cell["configuration"]["state"]);
        Assert.Contains((string)listed["neighbour_cell"], cell["neighbours"].AsArray().GetValues<string>());
        Assert.Equal(0, again.Metric("frames_total"));
    }

    private static IEnumerable<string> WindowsFrom(IEnumerable<string> rows, int second) => rows.Of("handover_kpi")
        .Where(row => (DateTimeOffset)row["window_start"] >= At(second)).Select(row => row.ToJsonString()).Order();

    private void AssertGap(int startsAfter, int startsBefore, int endsAt)
    {
        (DateTimeOffset Start, DateTimeOffset End)[] gaps =
            [.. Written.Of("gaps").Select(row => ((DateTimeOffset)row["start_time"], (DateTimeOffset)row["end_time"]))];
        Assert.InRange(gaps.Min().Start, At(startsAfter), At(startsBefore));
        Assert.InRange(gaps.Max(gap => gap.End), At(endsAt), At(endsAt + 1));
        Assert.All(gaps.Order().Zip(gaps.Order().Skip(1)), pair => Assert.Equal(pair.First.End, pair.Second.Start));
    }

    private void AssertNoOutcomeIsWrong()
    {
        Assert.Empty(Outcomes(Written).Except(Outcomes(Rows)));

        static IEnumerable<string> Outcomes(IEnumerable<string> rows) => rows.Of("handovers")
            .Where(row => (string)row["outcome"] != "unknown").Select(row => $"{row["start_time"]} {row["outcome"]}");
    }

    private void RunUntilIdle()
    {
        using var service = ServiceProcess.Run([.. Watch, "--exit-when-idle", "1s"]);
        service.Ends();
    }

    private void SendAndThen(byte[] capture, int untilSecond, Action<ServiceProcess> end)
    {
        using var service = ServiceProcess.Run(Listen);
        service.Send(capture);
        service.WaitUntil(() => service.Metric("clock_seconds") > At(untilSecond).ToUnixTimeSeconds());
        end(service);
    }
}
