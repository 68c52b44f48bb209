using System.IO.Compression;
using X2Stream.Aggregate;
using X2Stream.Pipeline.State;
using X2Stream.Simulate;
using static X2Stream.Cli.Tests.ServiceTraffic;

namespace X2Stream.Cli.Tests;

[EndToEnd]
public sealed class CheckpointTests : IDisposable
{
    private static readonly string Sample =
        Path.Combine(Outside.Repository, "tests", "Cli.Tests", "Samples", "state-v1.bin");

    private readonly TempFolder _folder = new();

    public CheckpointTests() => Directory.CreateDirectory(_folder["in"]);

    private string[] Watch => ["--watch", _folder["in"], "--state", _folder["state"], "--out", _folder["out"]];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Any_cut_or_flipped_bit_in_a_checkpoint_or_a_mark_is_noticed()
    {
        var file = new CheckpointFile(_folder.Path);
        file.WriteDraft(new Checkpoint
        {
            Command = "run",
            Kind = CheckpointKind.Stopped,
            Shards = 3,
            Times = [],
            Feed = null,
            Engine = null,
        });
        file.PublishDraft();
        using (var mark = new DeliveryMark(_folder.Path, new AnalysisSettings(), isAfresh: true))
        {
            mark.Advance(1234);
            mark.Advance(1000);
        }

        Assert.Equal((3, 1234), (ReadCheckpoint(), ReadMark()));
        AssertDamageIsNoticed(file.Path, () => ReadCheckpoint());
        AssertDamageIsNoticed(_folder["delivered"], () => ReadMark());
    }

    [Fact]
    public void A_version_1_mark_reads()
    {
        File.WriteAllBytes(_folder["delivered"], Convert.FromHexString("01000000D20400000000000072DF0750"));

        Assert.Equal(1234, ReadMark());
    }

    [Fact]
    public void A_corrupt_checkpoint_or_a_changed_window_stops_the_start_and_touches_nothing()
    {
        File.WriteAllBytes(_folder["in/a.pcap"], Part(0, 15));
        Assert.Equal(0, RunUntilIdle(Flags).ExitCode);
        byte[] checkpoint = File.ReadAllBytes(_folder["state/checkpoint"]);

        Finished changed = RunUntilIdle("--window", "20s");
        Finished[] checks = [RunUntilIdle("--window", "20s", "--check"), RunUntilIdle([.. Flags, "--check"])];
        checkpoint[checkpoint.Length / 2] ^= 1;
        File.WriteAllBytes(_folder["state/checkpoint"], checkpoint);
        Finished corrupt = RunUntilIdle(Flags);

        Assert.Equal((1, 1), (changed.ExitCode, corrupt.ExitCode));
        Assert.Contains("it was made with --window 10s", changed.Errors);
        Assert.Equal([1, 0], checks.Select(check => check.ExitCode));
        Assert.Contains("it was made with --window 10s", checks[0].Errors);
        Assert.Contains($"The checkpoint {_folder["state/checkpoint"]} cannot be used: it is corrupt", corrupt.Errors);
        Assert.Equal(checkpoint, File.ReadAllBytes(_folder["state/checkpoint"]));
    }

    [Fact]
    public void State_whose_clock_is_stuck_in_the_future_is_set_aside_and_the_folder_read_again()
    {
        var future = new SimulationOptions { Enbs = 2, Duration = TimeSpan.FromSeconds(5), Start = At(0).AddYears(30) };
        using (FileStream stray = File.Create(_folder["in/stray.pcap"]))
        {
            new Simulation(future).Write(stray, null, CancellationToken.None);
        }

        // Only a replay takes such frames for true.
        Assert.Equal(0, RunUntilIdle([.. Flags, "--shift-times"]).ExitCode);
        Directory.Delete(_folder["out"], recursive: true);
        File.WriteAllBytes(_folder["in/a.pcap"], Capture);

        Assert.Contains("checkpoint_set_aside", RunUntilIdle(Flags).Errors);
        AssertAreAll(RowsIn(_folder["out"]));
    }

    [Fact]
    public void A_second_process_is_refused_and_the_first_goes_on()
    {
        using var first = ServiceProcess.Run(Watch);

        Finished second = RunUntilIdle();

        Assert.Equal(1, second.ExitCode);
        Assert.Contains("is in use: another process holds its lock", second.Errors);
        first.Terminate();
    }

    [Fact]
    public void A_full_state_disk_is_reported_and_costs_no_row()
    {
        File.WriteAllBytes(_folder["in/a.pcap"], Capture);
        using ServiceProcess service = WithTinyDisk("state", "--checkpoint-every", "100ms", "--http", "0");

        Assert.Contains("the disk is full", (string)service.Event("checkpoint_failed")["message"]);
        service.WaitUntil(() => service.Metric("clock_seconds") > At(128).ToUnixTimeSeconds());
        service.WaitUntil(() => service.Metric("history_stopped") == 1);
        service.Terminate(exitCode: 1);
        Assert.Equal(0, RunUntilIdle(Flags).ExitCode);

        AssertAreAll(RowsIn(_folder["out"]));
    }

    [Fact]
    public void A_full_output_disk_ends_the_service_and_the_next_start_makes_up_for_it()
    {
        File.WriteAllBytes(_folder["in/a.pcap"], Capture);
        using ServiceProcess service = WithTinyDisk("out");

        service.Ends(exitCode: 1);
        Assert.Contains("the disk is full", (string)service.Event("failed")["message"]);
        Assert.Equal(0, RunUntilIdle(Flags).ExitCode);

        AssertAreAll(RowsIn(_folder["out"]));
    }

    /// <summary>The sample holds a checkpoint, its capture, and the handovers that followed.</summary>
    [Fact]
    public void A_version_1_checkpoint_goes_on_to_the_rows_it_gave_then()
    {
        ZipFile.ExtractToDirectory(Sample, _folder.Path, overwriteFiles: true);
        Assert.Equal(File.ReadAllLines(_folder["handovers.txt"]), GoOn());
    }

    private static void AssertDamageIsNoticed(string path, Action read)
    {
        byte[] whole = File.ReadAllBytes(path);
        for (int position = 0; position < whole.Length; position++)
        {
            byte[] flipped = [.. whole];
            flipped[position] ^= (byte)(1 << (position % 8));
            foreach (byte[] damaged in new[] { flipped, whole[..Math.Max(1, position)] })
            {
                File.WriteAllBytes(path, damaged);
                Assert.Throws<InvalidDataException>(read);
            }
        }
    }

    private int ReadCheckpoint() =>
        new CheckpointFile(_folder.Path).Read(new SessionOptions("run", new(), new(), new(), Threads: 1)).Shards;

    private long ReadMark()
    {
        using var mark = new DeliveryMark(_folder.Path, new AnalysisSettings(), isAfresh: false);
        return mark.Clock;
    }

    private Finished RunUntilIdle(params string[] more) =>
        Outside.Run(Outside.X2Stream, ["run", .. Watch, "--exit-when-idle", "1s", .. more]);

    private ServiceProcess WithTinyDisk(string name, params string[] more) => ServiceProcess.RunApart(
        "--mount", $"mount -t tmpfs -o size=16k tiny '{Directory.CreateDirectory(_folder[name]).FullName}'",
        [.. Watch, .. Flags, .. more]);

    private string[] GoOn()
    {
        Finished run = RunUntilIdle([.. Flags, "--http", "0"]);
        Assert.True(run.ExitCode == 0, run.Errors);
        string[] handovers =
        [
            .. RowsIn(_folder["out"]).Of("handovers")
                .Select(row => $"{row["start_time"]} {row["end_time"]} {row["target_cell"]} {row["outcome"]}").Order(),
        ];
        Assert.NotEmpty(handovers);
        Directory.Delete(_folder["out"], recursive: true);
        return handovers;
    }
}
