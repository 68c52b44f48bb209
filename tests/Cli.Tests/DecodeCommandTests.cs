using System.Diagnostics;
using System.Text;
using System.Text.Json;
using X2Stream.Decode;
using X2Stream.Decode.X2ap;
using X2Stream.Testing;

namespace X2Stream.Cli.Tests;

public class DecodeCommandTests
{
    private const string Reset = "000700080000010005400164";
    private const string Key = "5EC2E75EC2E75EC2E75EC2E75EC2E75EC2E75EC2E75EC2E75EC2E75EC2E75EC2";

    private static readonly byte[] Addition = X2apMessage.Encode(
        MessageType.SgNBAdditionRequest,
        SgNBAdditionRequestIEs.SgNBSecurityKey(new BitString(Convert.FromHexString(Key))),
        new Ie(9000, Criticality.Ignore, [7]));

    private static readonly string Wrapped = Convert.ToHexString(
        X2apMessage.Encode(MessageType.X2APMessageTransfer, X2APMessageTransferIEs.X2APMessage(Addition)));

    [Theory]
    [InlineData("utf-8", true, "\r\n")]
    [InlineData("utf-16", true, "\r\n")]
    [InlineData("utf-16BE", false, "\r\n")]
    [InlineData("utf-8", false, "\r")]
    public void A_bad_line_costs_only_itself_in_any_encoding(string name, bool mark, string end)
    {
        var encoding = Encoding.GetEncoding(name);
        byte[] text = encoding.GetBytes(string.Join(end, "# two resets", Reset, "", "oops", "0007", Reset));

        Finished run = Outside.RunWithInput(
            [.. mark ? encoding.GetPreamble() : [], .. text], Outside.X2Stream, "decode", "--hex", "-");

        Assert.Equal(0, run.ExitCode);
        Assert.Equal(
            [(2, true), (4, false), (5, false), (6, true)],
            Lines(run).Select(line => (line.GetProperty("line").GetInt32(), line.TryGetProperty("pdu", out _))));
        Assert.Equal("x2stream: could not be decoded: 2 of 4", run.Errors.Trim());
    }

    [Fact]
    public void The_filter_sees_through_a_gateway_and_keys_stay_masked()
    {
        Finished run = Hex($"{Reset}\n{Wrapped}\n00", "--message", "sgnb addition request");

        Assert.Equal(
            "SgNBAdditionRequest", Assert.Single(Lines(run)).GetProperty("wrapped").GetProperty("message").GetString());
        Assert.DoesNotContain(Key, run.Output + run.Errors, StringComparison.OrdinalIgnoreCase);
        Assert.Contains("unknown IEs: 1 (id 9000: 1)", run.Errors, StringComparison.Ordinal);
        Assert.Contains("left out by --message: 1", run.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void Keys_and_bound_ies_are_shown_on_request()
    {
        Finished run = Hex(Convert.ToHexString(Addition), "--show-keys", "--ie", "9000=class:QCI");

        Assert.Contains(Key, run.Output, StringComparison.Ordinal);
        Assert.Contains("\"name\":\"class\",\"value\":7", run.Output, StringComparison.Ordinal);
        Assert.Empty(run.Errors);
    }

    [Theory]
    [InlineData("", 2, "either captures or --hex")]
    [InlineData("a.pcap --hex -", 2, "either captures or --hex")]
    [InlineData("a.pcap --show-key", 2, "Unknown option '--show-key'")]
    [InlineData("--hex - --message HandoverRequst", 2, "Did you mean HandoverRequest?")]
    [InlineData("--hex - --ie 5=a:ECGI", 2, "the standard uses id 5")]
    [InlineData("--hex missing.hex", 1, "missing.hex")]
    [InlineData("missing.pcap", 1, "missing.pcap")]
    public void A_wrong_call_says_why(string arguments, int exitCode, string reason)
    {
        Finished run =
            Outside.Run(Outside.X2Stream, ["decode", .. arguments.Split(' ', StringSplitOptions.RemoveEmptyEntries)]);

        Assert.Equal((exitCode, ""), (run.ExitCode, run.Output));
        Assert.Contains(reason, run.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void A_captured_message_has_its_time_frame_and_endpoints()
    {
        const string Capture =
            "D4C3B2A1 02000400 00000000 00000000 FFFF0000 65000000" // pcap of raw IP
            + "00B95569 2A000000 3C000000 3C000000" // 2026-01-01 and 42 microseconds
            + "4500003C 00004000 40840000 0A000002 0A000001" // IPv4
            + "1F908E46 00000001 00000000" // SCTP from port 8080
            + "0003001C 00000001 00000000 0000001B" + Reset; // DATA
        byte[] bytes = Convert.FromHexString(Capture.Replace(" ", "", StringComparison.Ordinal));

        Finished run = Outside.RunWithInput(bytes, Outside.X2Stream, "decode", "-");

        Assert.StartsWith(
            """{"time":"2026-01-01T00:00:00.000042Z","frame":1,"source":"10.0.0.2:8080","""
                + "\"destination\":\"10.0.0.1:36422\",\"message\":\"ResetRequest\"",
            run.Output,
            StringComparison.Ordinal);
    }

    [Fact]
    public void A_closed_pipe_ends_the_command_quietly()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "The console of Windows does not tell of a closed pipe.");
        using var folder = new TempFolder();
        File.WriteAllLines(
            folder["many.hex"], [.. Enumerable.Repeat(Reset, 20_000), "a bad line that is never reached"]);
        var start = new ProcessStartInfo(Outside.X2Stream, ["decode", "--hex", folder["many.hex"]])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        using var process = Process.Start(start);

        process.StandardOutput.ReadLine();
        process.StandardOutput.Close();
        string errors = process.StandardError.ReadToEnd();
        process.WaitForExit();

        Assert.Equal((0, ""), (process.ExitCode, errors));
    }

    [Fact]
    public void Lines_keep_their_order_and_their_counts_over_many_batches()
    {
        using var folder = new TempFolder();
        string[] round = [Reset, Convert.ToHexString(Addition), "oops"];
        File.WriteAllLines(folder["many.hex"], Enumerable.Repeat(round, 5000).SelectMany(lines => lines));

        Finished run = Outside.Run(Outside.X2Stream, "decode", "--hex", folder["many.hex"]);

        Assert.Equal(Enumerable.Range(1, 15_000), Lines(run).Select(line => line.GetProperty("line").GetInt32()));
        Assert.Contains("could not be decoded: 5000 of 15000", run.Errors);
        Assert.Contains("unknown IEs: 5000 (id 9000: 5000)", run.Errors);
    }

    private static Finished Hex(string text, params string[] options) =>
        Outside.RunWithInput(Encoding.UTF8.GetBytes(text), Outside.X2Stream, ["decode", "--hex", "-", .. options]);

    private static IEnumerable<JsonElement> Lines(Finished run) =>
        run.Output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonElement.Parse(line));
}
