using System.IO.Compression;
using X2Stream.Aggregate;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;
using X2Stream.Pipeline.State;
using X2Stream.Sink;
using static X2Stream.Cli.Tests.ServiceTraffic;

namespace X2Stream.Cli.Tests;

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
        file.WriteDraft(writer => writer.Write("some state"));
        file.PublishDraft();
        using (var mark = new DeliveryMark(_folder.Path, new AnalysisSettings(), isAfresh: true))
        {
            mark.Advance(1234);
            mark.Advance(1000);
        }

        Assert.Equal(("some state", 1234), (ReadCheckpoint(), ReadMark()));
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
    public void A_finding_that_is_decided_again_after_a_crash_gets_a_key_of_its_own()
    {
        var findings = new RowBatch(HealthTables.Findings);
        foreach (long time in new long[] { 60, 120 })
        {
            findings.Add(new Row(findings, [time, .. findings.Table.Columns.Skip(1).Select(_ => RowBatch.Null)]));
        }

        long[] times = [];
        var sink = new ObservingSink(rows => times = [rows[0].Slots[0], rows[1].Slots[0]]);
        new RestartFilter(sink, closedAt: 0, deliveredUntil: 60, new AnalysisSettings()).Write(findings);

        Assert.Equal([61, 120], times);
    }

    [Fact]
    public void A_corrupt_checkpoint_or_a_changed_window_stops_the_start_and_touches_nothing()
    {
        File.WriteAllBytes(_folder["in/a.pcap"], Part(0, 15));
        Assert.Equal(0, RunUntilIdle(Flags).ExitCode);
        byte[] checkpoint = File.ReadAllBytes(_folder["state/checkpoint"]);

        Finished changed = RunUntilIdle("--window", "20s");
        checkpoint[checkpoint.Length / 2] ^= 1;
        File.WriteAllBytes(_folder["state/checkpoint"], checkpoint);
        Finished corrupt = RunUntilIdle(Flags);

        Assert.Equal((1, 1), (changed.ExitCode, corrupt.ExitCode));
        Assert.Contains("it was made with --window 10s", changed.Errors);
        Assert.Contains($"The checkpoint {_folder["state/checkpoint"]} cannot be used: it is corrupt", corrupt.Errors);
        Assert.Equal(checkpoint, File.ReadAllBytes(_folder["state/checkpoint"]));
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

    /// <summary>
    /// The sample holds a checkpoint from the middle of a capture, that capture, and the handovers that followed. A
    /// released format must stay readable. Before that, X2STREAM_WRITE_SAMPLES=1 makes this test write it anew.
    /// </summary>
    [Fact]
    public void A_version_1_checkpoint_goes_on_to_the_rows_it_gave_then()
    {
        if (Environment.GetEnvironmentVariable("X2STREAM_WRITE_SAMPLES") == "1")
        {
            WriteSample();
        }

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

    private string ReadCheckpoint()
    {
        using BinaryReader reader = new CheckpointFile(_folder.Path).Open();
        return reader.ReadString();
    }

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

    private void WriteSample()
    {
        File.WriteAllBytes(_folder["in/a.pcap"], Part(0, 12));
        using (var service = ServiceProcess.Run([.. Watch, .. Flags, "--http", "0", "--threads", "2"]))
        {
            service.WaitUntil(() => service.Metric("clock_seconds") > At(10.5).ToUnixTimeSeconds());
            service.Terminate();
        }

        Directory.Delete(_folder["out"], recursive: true);
        File.WriteAllBytes(_folder["in/b.pcap"], Part(12, 15));
        File.Delete(Sample);
        using ZipArchive sample = ZipFile.Open(Sample, ZipArchiveMode.Create);
        Array.ForEach(
            ["state/checkpoint", "in/a.pcap", "in/b.pcap"], name => sample.CreateEntryFromFile(_folder[name], name));
        File.WriteAllLines(_folder["handovers.txt"], GoOn());
        sample.CreateEntryFromFile(_folder["handovers.txt"], "handovers.txt");
    }
}
