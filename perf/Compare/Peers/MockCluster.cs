using System.Diagnostics;
using System.Text.RegularExpressions;
using X2Stream.Compare.Running;

namespace X2Stream.Compare.Peers;

/// <summary>librdkafka's mock cluster on a loopback port, in a kcat that ends with this process.</summary>
internal sealed partial class MockCluster : IDisposable
{
    private readonly Process _kcat;

    public MockCluster()
    {
        Tool.Require("kcat");

        // kcat insists on a broker, and librdkafka then puts the mock's address in its place.
        _kcat = Tool.Start(["kcat", "-P", "-b", "127.0.0.1:1", "-t", "keep", "-X", "test.mock.num.brokers=1"]);
        var address = new TaskCompletionSource<string>();
        _kcat.ErrorDataReceived += (_, line) =>
        {
            if (Announcement().Match(line.Data ?? "") is { Success: true } match)
            {
                address.TrySetResult(match.Groups[1].Value);
            }
        };
        _kcat.BeginErrorReadLine();
        if (!address.Task.Wait(TimeSpan.FromSeconds(20)))
        {
            Dispose();
            throw new IOException("kcat did not start a mock cluster within 20 s.");
        }

        Brokers = address.Task.Result;
    }

    public string Brokers { get; }

    public void Dispose()
    {
        _kcat.Kill();
        _kcat.WaitForExit();
        _kcat.Dispose();
    }

    [GeneratedRegex(@"replaced with (127\.0\.0\.1:\d+)")]
    private static partial Regex Announcement();
}
