using System.Net;
using System.Net.Sockets;
using System.Text.Json.Nodes;
using static X2Stream.Cli.Tests.ServiceTraffic;

namespace X2Stream.Cli.Tests;

[EndToEnd]
public sealed class RunSourceTests : IDisposable
{
    private readonly TempFolder _folder = new();

    private string[] ToFiles => ["--out", _folder["out"], .. Flags];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("run")]
    [InlineData("run -")]
    public void Standard_input_gives_the_rows_of_analyze(string command)
    {
        Assert.Equal(0, Outside.RunWithInput(Capture, Outside.X2Stream, [.. command.Split(' '), .. ToFiles]).ExitCode);

        Assert.Equal(Rows, RowsIn(_folder["out"]).Order());
    }

    [Fact]
    public void Standard_input_that_is_no_capture_is_a_failure()
    {
        Finished run = Outside.RunWithInput(new byte[100], Outside.X2Stream, ["run", .. ToFiles]);

        Assert.Equal(1, run.ExitCode);
        Assert.Contains("standard input", run.Errors.Split('\n').Single(line => line.Contains("\"level\":\"error\"")));
    }

    [Fact]
    public void Sigterm_without_state_closes_as_a_captures_end_and_a_bad_sender_costs_nothing()
    {
        using var service = ServiceProcess.Run(["--listen", "0", "--http", "0", "--idle-time", "1h", .. ToFiles]);
        service.Send("GET / HTTP/1.1 and so no capture at all\n"u8.ToArray());
        service.Send(Capture);
        service.WaitUntil(() => service.Metric("frames_total") == (long)Summary["frames"]);
        service.Terminate();

        AssertAreAll(RowsIn(_folder["out"]));
    }

    [Fact]
    public async Task Connect_fetches_a_stream_and_comes_back_for_the_rest()
    {
        using var tap = new TcpListener(IPAddress.Loopback, 0);
        tap.Start();
        using var service =
            ServiceProcess.Run(["--connect", $"{tap.LocalEndpoint}", "--http", "0", "--idle-time", "1h", .. ToFiles]);
        foreach (byte[] part in new[] { Part(0, 45), Part(45) })
        {
            service.WaitUntil(tap.Pending);
            using TcpClient peer = await tap.AcceptTcpClientAsync(TestContext.Current.CancellationToken);
            peer.GetStream().Write(part);
        }

        service.WaitUntil(() => service.Metric("frames_total") == (long)Summary["frames"]);
        service.Terminate();

        AssertAreAll(RowsIn(_folder["out"]));
    }

    [Fact]
    public void The_window_of_an_idle_sender_closes_by_wall_time()
    {
        using var service = ServiceProcess.Run(["--listen", "0", "--idle-time", "1s", .. ToFiles]);
        service.Send(Part(0, 9));

        service.WaitUntil(() => RowsIn(_folder["out"]).Of("handover_kpi").Count > 0);
        Assert.Equal(At(0), RowsIn(_folder["out"]).Of("handover_kpi").Min(row => (DateTimeOffset)row["window_start"]));
    }

    [Fact]
    public void A_sender_that_dies_makes_the_service_unready_and_leaves_a_gap()
    {
        using var service = ServiceProcess.Run(["--listen", "0", "--http", "0", "--idle-time", "1s", .. ToFiles]);
        service.Send(Part(0, 25));
        service.WaitUntil(() => service.Get("/readyz").Status == HttpStatusCode.ServiceUnavailable);

        using var sender = new TcpClient();
        sender.Connect(IPEndPoint.Parse((string)service.Event("listening")["address"]));
        sender.GetStream().Write(Part(75));
        service.WaitUntil(() => service.Metric("clock_seconds") > At(128).ToUnixTimeSeconds());
        service.Terminate();

        List<JsonNode> gaps = RowsIn(_folder["out"]).Of("gaps");
        Assert.InRange(gaps.Min(gap => (DateTimeOffset)gap["start_time"]), At(24), At(25));
        Assert.Contains(gaps, gap => (DateTimeOffset)gap["end_time"] is var end && end >= At(75) && end < At(76));
        Assert.All(gaps, gap => Assert.Equal("missing_source", (string)gap["reason"]));
    }

    [Fact]
    public void An_interface_without_a_carrier_is_a_gap()
    {
        using ServiceProcess service = CaptureOnPair();
        Replay(service, Part(0, 5));
        InNamespace(service, "ip", "link", "set", "sender", "down");
        DateTimeOffset down = DateTimeOffset.UtcNow;
        service.WaitUntil(() => service.Log.Contains("it is silent"));
        DateTimeOffset up = DateTimeOffset.UtcNow;
        InNamespace(service, "ip", "link", "set", "sender", "up");
        service.WaitUntil(() => service.Log.Contains("its frames are missing"));
        Replay(service, Part(5, 10));
        service.Terminate();

        List<JsonNode> gaps = RowsIn(_folder["out"]).Of("gaps");
        Assert.True(gaps.Min(gap => (DateTimeOffset)gap["start_time"]) < down + TimeSpan.FromSeconds(2));
        Assert.True(gaps.Max(gap => (DateTimeOffset)gap["end_time"]) > up);
    }

    [Fact]
    public void A_sender_outside_the_allow_list_is_turned_away()
    {
        using var service = ServiceProcess.Run("--listen", "0", "--listen-allow", "192.0.2.0/24", "--http", "0");
        service.Send(Capture[..FileHeaderBytes]);

        service.WaitUntil(() => service.Metric("""feed_events_total{event="connections_refused"}""") == 1);
        Assert.Equal(0, service.Metric("""feed_events_total{event="connections_accepted"}"""));
    }

    [Fact]
    public void Live_capture_of_tcpreplay_over_a_veth_pair_has_the_files_counts()
    {
        using ServiceProcess service = CaptureOnPair();
        Replay(service, Capture);
        service.Terminate();

        JsonNode live = SummaryIn(_folder["out"]);
        Assert.All(
            ["frames", "sctp_data_chunks", "x2ap_messages", "undecodable"],
            count => Assert.Equal((long)Summary[count], (long)live[count]));
        Assert.Equal((long)Summary["rows"]["handovers"], (long)live["rows"]["handovers"]);
        Assert.Equal(0, (long)live["counters"]["kernel_drops"]);
    }

    private static void InNamespace(ServiceProcess service, string program, params string[] arguments)
    {
        Finished finished = Outside.Run(
            Outside.Program("nsenter"), ["--net", "--target", $"{service.Id}", Outside.Program(program), .. arguments]);
        Assert.True(finished.ExitCode == 0, finished.Errors);
    }

    /// <summary>Without addresses the pair carries nothing but what is replayed.</summary>
    private ServiceProcess CaptureOnPair()
    {
        string ip = Outside.Program("ip");
        var service = ServiceProcess.RunApart(
            "--net",
            $"{ip} link add sender type veth peer name mirror; for end in sender mirror; do "
            + $"{ip} link set $end addrgenmode none mtu 9000; {ip} link set $end up; done",
            ["--interface", "mirror", "--idle-time", "1h", .. ToFiles]);
        service.Event("started");
        return service;
    }

    private void Replay(ServiceProcess service, byte[] capture)
    {
        File.WriteAllBytes(_folder["replay.pcap"], capture);
        InNamespace(service, "tcpreplay", "-i", "sender", "--pps", "10000", _folder["replay.pcap"]);
    }
}
