using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using X2Stream.Cli.Serving.Monitoring;
using static X2Stream.Cli.Tests.ServiceTraffic;

namespace X2Stream.Cli.Tests;

[EndToEnd]
public sealed class ServiceMonitoringTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void The_metrics_account_for_every_frame_and_are_those_of_the_manual_and_the_alerts()
    {
        using var kafka = new MockKafka();
        using var service = ServiceProcess.Run(
            "--listen", "0", "--http", "0", "--idle-time", "1h", "--kafka", kafka.Brokers, "--out", _folder["out"],
            "--state", _folder["state"]);
        service.Send(ServiceTraffic.Capture);
        service.WaitUntil(() => service.Metric("frames_total") == (long)Summary["frames"]);
        string metrics = service.Get("/metrics").Text;

        Assert.Equal(
            (long)Summary["frames"],
            Found(metrics, @"(?m)(?<=^x2stream_(frame_fates_total\S+|frames_pending) )\d+").Sum(long.Parse));
        string[] names = [.. Found(metrics, @"(?<=# TYPE )\w+").Order()];
        Assert.Equal(names, Found(Stored("docs/metrics.md"), @"(?<=`)x2stream_\w+").Distinct().Order());
        using var worker = new ServiceProcess(
            Outside.X2Stream, ["aggregate", "--kafka", kafka.Brokers, "--probes", "a", "--http", "0"]);
        worker.Event("started");
        Assert.Empty(Found(Stored("deploy/alerts.yml"), @"x2stream_\w+")
            .Except([.. names, .. Found(worker.Get("/metrics").Text, @"(?<=# TYPE )\w+")]));
        Assert.All(
            Found(Stored("deploy/alerts.yml"), @"x2stream_\w+\{\w+=""\w+""\}"),
            series => Assert.Contains(series, metrics));
        Assert.Equal(
            new Finished(0, "", ""),
            Outside.RunWithInput(Encoding.UTF8.GetBytes(metrics), Outside.Program("promtool"), "check", "metrics"));
    }

    [Fact]
    public void A_token_guards_the_figures_but_not_the_probes()
    {
        const string Token = "a-token-for-this-test";
        File.WriteAllText(_folder["token"], Token + "\n");
        using var service =
            ServiceProcess.Run("--listen", "0", "--http", "127.0.0.1:0", "--http-token-file", _folder["token"]);

        Assert.All(["/", "/healthz", "/readyz"], path => Assert.Equal(HttpStatusCode.OK, service.Get(path).Status));
        Assert.All(["/metrics", "/api/v1/status"], path => Assert.Equal(
            (HttpStatusCode.Unauthorized, HttpStatusCode.OK),
            (service.Get(path).Status, service.Get(path, Token).Status)));
        service.Terminate();
        Assert.DoesNotContain(Token, service.Log);
    }

    [Theory]
    [InlineData("--http")]
    [InlineData("--listen")]
    public void A_port_in_use_is_a_failure_that_names_it(string flag)
    {
        using var taken = new TcpListener(IPAddress.Loopback, 0);
        taken.Start();

        Finished run = Outside.Run(
            Outside.X2Stream, "run", flag, $"{taken.LocalEndpoint}", "--watch", _folder.Path, "--out", _folder["out"]);

        Assert.Equal(1, run.ExitCode);
        Assert.Contains($"{taken.LocalEndpoint}", (string)JsonNode.Parse(run.Errors)["message"]);
    }

    [Fact]
    public void The_served_demo_shows_a_planted_fault_and_ends_on_a_signal()
    {
        using var demo = new ServiceProcess(
            Outside.X2Stream, ["demo", "--serve", "--days", "1", "--http", "127.0.0.1:0"]);
        string url = Found(demo.Output.ReadLine(), @"http://\S+").Single();

        demo.WaitUntil(() => ServiceProcess.GetUrl($"{url}api/v1/overview").Text.Contains("pci_collision"));
        Assert.Contains("Simulated network", ServiceProcess.GetUrl($"{url}api/v1/status").Text);
        demo.Terminate();
    }

    [Fact]
    public void The_log_counts_what_it_leaves_out_and_a_flood_hides_no_other_event()
    {
        var output = new MemoryStream();
        var clock = new SteppedTime();
        var log = new ServiceLog(output, isJson: true, clock);
        for (int i = 0; i < 1000; i++)
        {
            log.Warn("source", "again");
        }

        log.Error("failed", "other");
        clock.Now += ServiceLog.Period;
        log.Warn("source", "later");

        JsonNode[] lines =
            [.. Encoding.UTF8.GetString(output.ToArray()).TrimEnd().Split('\n').Select(line => JsonNode.Parse(line))];
        Assert.Equal(ServiceLog.LinesPerPeriod + 3, lines.Length);
        Assert.Equal(
            ("other", 1000 - ServiceLog.LinesPerPeriod, "later"),
            ((string)lines[^3]["message"], (int)lines[^2]["suppressed"], (string)lines[^1]["message"]));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_files_name_cannot_forge_a_line_or_steer_a_terminal(bool isJson)
    {
        var output = new MemoryStream();
        string name = "a\n{\"level\":\"error\"}\u001b[2J\u009b\ud800";

        new ServiceLog(output, isJson, TimeProvider.System).Warn("source", name, ("source", name));

        Assert.Equal(['\n'], Encoding.UTF8.GetString(output.ToArray()).Where(char.IsControl));
    }

    [Fact]
    public void Systemd_accepts_the_unit_and_finds_it_hardened()
    {
        string analyze = Outside.Program("systemd-analyze"), unit = PathOf("deploy/x2stream.service");

        Finished verified = Outside.Run(analyze, "verify", unit);

        Assert.Equal(0, verified.ExitCode);
        Assert.DoesNotContain("x2stream", verified.Errors);
        Assert.Equal(0, Outside.Run(analyze, "security", "--offline=true", "--threshold=25", unit).ExitCode);
    }

    [Fact]
    public void Every_alert_fires_for_its_fault_and_not_before()
    {
        Finished tested = Outside.Run(Outside.Program("promtool"), "test", "rules", PathOf("deploy/alerts.test.yml"));

        Assert.True(tested.ExitCode == 0, tested.Output + tested.Errors);
        Assert.Equal(
            Found(Stored("deploy/alerts.yml"), @"(?<=alert: )\w+").Order(),
            Found(Stored("deploy/alerts.test.yml"), @"(?<=alertname: )\w+").Distinct().Order());
    }

    private static string PathOf(string name) => Path.Combine(Outside.Repository, name);

    private static string Stored(string name) => File.ReadAllText(PathOf(name));

    private static IEnumerable<string> Found(string text, string pattern) =>
        Regex.Matches(text, pattern).Select(match => match.Value);

    private sealed class SteppedTime : TimeProvider
    {
        public TimeSpan Now { get; set; }

        public override long TimestampFrequency => TimeSpan.TicksPerSecond;

        public override long GetTimestamp() => Now.Ticks;
    }
}
