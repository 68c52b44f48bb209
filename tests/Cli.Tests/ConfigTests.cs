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
    [InlineData("listen = '::1:5000'", "", "'::1:5000' is no address.")]
    [InlineData("listen-allow = '10.0.0.0/33'", "", "is no address or network.")]
    [InlineData("exit-when-idle = '0s'", "", "--exit-when-idle must be more than 0.")]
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
