using System.Buffers.Binary;
using X2Stream.Simulate.Timing;
using X2Stream.Simulate.Truth;

namespace X2Stream.Simulate.Tests;

public sealed class SimulationTests
{
    private static CancellationToken Running => TestContext.Current.CancellationToken;

    [Fact]
    public void The_seed_alone_decides_the_bytes()
    {
        using var withoutTruth = new MemoryStream();
        new Simulation(Run.Small with { Pace = new() { Speed = 1e6 } }).Write(withoutTruth, truth: null, Running);

        Assert.Equal(new Run(Run.Small).Capture, withoutTruth.ToArray());
        Assert.NotEqual(new Run(Run.Small with { Seed = 2 }).Capture, withoutTruth.ToArray());
    }

    [Fact]
    public void Frames_are_in_order_and_the_last_is_at_the_end()
    {
        var run = new Run(Run.Small);
        DateTimeOffset[] times = Times(run.Capture);

        Assert.Equal((run.Result.Frames, run.Result.Bytes), (times.Length, run.Capture.Length));
        Assert.Equal(times.Order(), times);
        Assert.Equal(Run.Small.Start + Run.Small.Duration, times[^1]);
    }

    [Fact]
    public void Cancelling_ends_the_capture_and_its_truth_together()
    {
        using var stop = new CancellationTokenSource();
        using var capture = new MemoryStream();
        List<TruthRow> rows = [];
        SimulationResult result = new Simulation(new() { UesPerEnb = 200, Duration = SimulationOptions.Endless }).Write(
            capture,
            row =>
            {
                rows.Add(row);
                if (rows.Count == 2000)
                {
                    stop.Cancel();
                }
            },
            stop.Token);

        TruthRow[] open = [.. rows.Where(row => row.Table == TruthTable.Handovers && row["outcome"] == "unknown")];
        Assert.Equal(result.End, Times(capture.ToArray())[^1]);
        Assert.NotEmpty(open);
        Assert.All(open, row => Assert.Equal(result.End, row.Time("end_time")));
    }

    [Fact]
    public void Wall_time_stamps_follow_the_rate()
    {
        var run = new Run(Run.Small with { Pace = new() { MessagesPerSecond = 100_000, WallTime = true } });
        DateTimeOffset[] times = Times(run.Capture);

        Assert.Equal(times.Order(), times);
        Assert.Equal(run.Result.Messages / 100_000.0, (times[^1] - times[0]).TotalSeconds, 1e-5);
    }

    [Fact]
    public void A_head_start_keeps_its_length_and_only_the_rest_is_paced()
    {
        var pace = new Pace { HeadStart = TimeSpan.FromSeconds(80), Speed = 1000, WallTime = true };
        DateTimeOffset[] times = Times(new Run(Run.Small with { Pace = pace }).Capture);
        DateTimeOffset[] simulated = Times(new Run(Run.Small).Capture);

        double leadSeconds = (simulated[0] - Run.Small.Start).TotalSeconds;
        Assert.Equal(80.01 - leadSeconds, (times[^1] - times[0]).TotalSeconds, 1e-5);
    }

    [Fact]
    public void The_scheduler_keeps_order_over_many_turns_of_its_wheel()
    {
        var clock = new Scheduler();
        var dice = new Dice(1);
        long[] dues = [.. Enumerable.Range(0, 2000).Select(i => i % 2 == 0 ? dice.Seconds(0, 900) : dice.Below(5000))];
        Array.ForEach(dues, due => clock.Start(Enumerable.Empty<long>().GetEnumerator(), due));

        List<long> taken = [];
        while (clock.TakeNext(800 * Scheduler.Second) is not null)
        {
            taken.Add(clock.NowUs);
        }

        Assert.Equal(dues.Where(due => due < 800 * Scheduler.Second).Order(), taken);
    }

    [Fact]
    public void The_truth_folder_has_its_format_version_and_quotes_lists()
    {
        using var folder = new TempFolder();
        using (var truth = new TruthFolder(folder.Path, seed: 7))
        {
            truth.Add(new TruthRow(TruthTable.Interference, ["t", "001-01-1", "dl_rntp", null, "5", "[0,5]"]));
        }

        Assert.Equal("{\"format_version\": 1, \"seed\": 7}\n", File.ReadAllText(folder["truth.json"]));
        Assert.Equal(
            "window_start,cell,indicator,target_cell,observed_ms,flagged_ms\nt,001-01-1,dl_rntp,,5,\"[0,5]\"\n",
            File.ReadAllText(folder["interference.csv"]));
    }

    private static DateTimeOffset[] Times(byte[] pcap)
    {
        List<DateTimeOffset> times = [];
        uint Word(int at) => BinaryPrimitives.ReadUInt32LittleEndian(pcap.AsSpan(at));
        for (int at = 24; at < pcap.Length; at += 16 + (int)Word(at + 8))
        {
            times.Add(DateTimeOffset.FromUnixTimeSeconds(Word(at)).AddTicks(Word(at + 4) * 10));
        }

        return [.. times];
    }
}
