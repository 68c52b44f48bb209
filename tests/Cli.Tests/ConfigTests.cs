using System.Net;
using X2Stream.Cli.Serving;

namespace X2Stream.Cli.Tests;

public sealed class ConfigTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Flags_go_above_the_environment_and_that_above_the_file()
    {
        Finished check = Check(
            "window = '2s'\nmax_delay = '2s'\nping-pong = '3s'\nwatch = ['a', 'b']\nlisten = 5000\nstrict = true",
            ["X2STREAM_WINDOW=3s", "X2STREAM_MAX_DELAY=3s", "X2STREAM_INTERFACE=eth1, eth2", "X2STREAM_STRICT=false",
                "X2STREAM_PORT=tcp://192.0.2.1:9480"],
            "--window", "4s", "--watch", "c");

        Assert.Equal((0, ""), (check.ExitCode, check.Errors));
        Assert.Superset(
            new HashSet<string>
            {
                "window = \"4s\"  # --window",
                "max-delay = \"3s\"  # X2STREAM_MAX_DELAY",
                $"ping-pong = \"3s\"  # {_folder["run.toml"]}:3",
                "watch = [\"c\"]  # --watch",
                "interface = [\"eth1\", \"eth2\"]  # X2STREAM_INTERFACE",
                "strict = false  # X2STREAM_STRICT",
                "report-hold = \"15min\"  # default",
            },
            check.Output.Split('\n').ToHashSet());
    }

    [Fact]
    public void What_check_prints_is_a_config_file_with_the_same_settings_and_no_secret()
    {
        File.WriteAllText(_folder["token"], "the-secret-token-of-this-test\n");
        File.WriteAllText(_folder["kafka"], "sasl.username=probe\nsasl.password=the-secret-password\n");
        Finished first = Check(
            "", [], "--out", _folder["a \"b\"\\c"], "--threads", "3", "--http", "0.0.0.0:9480", "--http-token-file",
            _folder["token"], "--kafka", MockKafka.ClosedPort(), "--kafka-config", _folder["kafka"],
            "--state", _folder["state"]);

        Finished second = Check(first.Output, []);

        Assert.Equal((0, 0), (first.ExitCode, second.ExitCode));
        Assert.Equal(Settings(first), Settings(second));
        Assert.Contains("sasl.password=(hidden)", first.Output);
        Assert.DoesNotContain("the-secret", first.Output + first.Errors);
        Assert.Empty(Directory.GetDirectories(_folder.Path));

        static IEnumerable<string> Settings(Finished check) =>
            check.Output.Split('\n').Select(line => line.Split("  #")[0]);
    }

    [Theory]
    [InlineData("# fine\nwindwo = '5s'", "", "run.toml:2: there is no setting 'windwo'. Did you mean window?")]
    [InlineData("", "X2STREAM_WINDWO=5s", "Did you mean X2STREAM_WINDOW?")]
    [InlineData("", "X2STREAM_SPOOL_SIZE=5", "X2STREAM_SPOOL_SIZE: --spool-size: '5' is no size.")]
    [InlineData("window = 60", "X2STREAM_WINDOW=5s", "run.toml:1: --window: '60' is no duration.")]
    [InlineData("out = ['a', 'b']", "", "run.toml:1: out takes one value")]
    [InlineData("strict = 'yes'", "", "run.toml:1: strict takes true or false.")]
    [InlineData("max-delay = '1s'\nmax_delay = '2s'", "", "run.toml:2: max-delay is set twice.")]
    [InlineData("[kafka]\nbrokers = 'a'", "", "run.toml:1: the file has no [sections].")]
    [InlineData("{ \"window\": \"5s\" }", "", "run.toml:1: this is not TOML")]
    [InlineData("\nwindow = 5s", "", "run.toml:2: this is not TOML. Write window = 'VALUE'")]
    [InlineData("\r\rwindwo: 5s", "", "run.toml:3: there is no setting 'windwo'. Did you mean window?")]
    [InlineData("out = \"C:\\data\"", "", "run.toml:1: this is not TOML. Write out = 'VALUE'")]
    [InlineData("kafka.brokers = 'a:1'", "", "no setting 'kafka.brokers'. Did you mean kafka?")]
    [InlineData("brokers = 'a:1'", "", "Did you mean kafka?")]
    [InlineData("zzz = 1", "", "`x2stream run --help` lists them.")]
    [InlineData("out = 'a'\nout = 'b'", "", "run.toml:2: out is set twice.")]
    [InlineData("out = 't\uFFFDbles'", "", "run.toml:1: this is not UTF-8.")]
    [InlineData("\nformat = 'xml'", "", "run.toml:2: --format: 'xml' is not")]
    [InlineData("", "X2STREAM_WINDOW=1ms", "X2STREAM_WINDOW: --window must be")]
    [InlineData("listen = '::1:5000'", "", "run.toml:1: --listen: '::1:5000' is no address.")]
    [InlineData("listen-allow = '10.0.0.0/33'", "", "run.toml:1: --listen-allow: '10.0.0.0/33' is no address")]
    [InlineData("exit-when-idle = '0s'", "", "run.toml:1: --exit-when-idle must be more than 0.")]
    [InlineData("http = '0.0.0.0:9480'", "", "Give --http-token-file FILE, or --http-allow-anonymous.")]
    public void A_wrong_setting_is_a_usage_error_that_says_what_and_where(string file, string variable, string message)
    {
        Finished check = Check(file, variable == "" ? [] : [variable]);

        Assert.Equal((2, ""), (check.ExitCode, check.Output));
        Assert.Contains(message, check.Errors);
    }

    [Fact]
    public void The_example_is_valid_with_every_line_on_that_needs_no_other_file()
    {
        IEnumerable<string> lines = File.ReadLines(Path.Combine(Outside.Repository, "deploy", "x2stream.toml"))
            .Select(line => line.Contains(" = ") && !line.Contains("/etc/") ? line.TrimStart('#') : line);

        Finished check = Check(string.Join('\n', lines), []);

        Assert.Equal((0, ""), (check.ExitCode, check.Errors));
        Assert.Contains("listen-allow = [", check.Output);
    }

    [Fact]
    public void Sighup_takes_a_new_token_names_what_needs_a_restart_and_survives_a_wrong_file()
    {
        const string First = "the-first-token-of-this-test", Second = "the-second-token-of-this-test";
        string file = $"listen = '0'\nhttp = '0'\nhttp-token-file = '{_folder["token"]}'\n";
        File.WriteAllText(_folder["token"], First);
        File.WriteAllText(_folder["run.toml"], file);
        using var service = ServiceProcess.Run("--config", _folder["run.toml"]);

        File.WriteAllText(_folder["token"], Second);
        File.WriteAllText(_folder["run.toml"], file + "window = '5s'");
        service.Signal("HUP");
        service.Event("reloaded");
        File.WriteAllText(_folder["run.toml"], file + "windwo = '5s'");
        service.Signal("HUP");

        Assert.Contains("run.toml:4: there is no setting", (string)service.Event("reload_failed")["message"]);
        Assert.EndsWith("at the next start: window.", (string)service.Event("settings")["message"]);
        Assert.Equal(HttpStatusCode.Unauthorized, service.Get("/metrics", First).Status);
        Assert.Equal(HttpStatusCode.OK, service.Get("/metrics", Second).Status);
        service.Terminate();
    }

    [Fact]
    public void The_manual_names_every_setting()
    {
        string page = File.ReadAllText(Path.Combine(Outside.Repository, "docs", "configuration.md"));

        Assert.All(new RunCommand().Options, option => Assert.Matches($"`(--)?{option.Name[2..]}[` ]", page));
    }

    private Finished Check(string file, string[] variables, params string[] flags)
    {
        File.WriteAllText(_folder["run.toml"], file);
        return Outside.Run(
            Outside.Program("env"),
            [.. variables, Outside.X2Stream, "run", "--config", _folder["run.toml"], "--check", .. flags]);
    }
}
