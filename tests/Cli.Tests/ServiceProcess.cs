using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;

// Tests of a service mostly wait, one of them for a whole minute.
[assembly: CollectionBehavior(MaxParallelThreads = 5)]

namespace X2Stream.Cli.Tests;

/// <summary>A service as a real process, with its log and its listener. Disposal kills it.</summary>
internal sealed class ServiceProcess : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);
    private static readonly HttpClient Http = new(new SocketsHttpHandler { UseProxy = false });

    private readonly Process _process;
    private readonly ConcurrentQueue<string> _lines = new();
    private readonly Thread _reader;

    public ServiceProcess(string program, IEnumerable<string> arguments)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "These tests send POSIX signals.");
        _process = Process.Start(
            new ProcessStartInfo(program, arguments) { RedirectStandardError = true, RedirectStandardOutput = true });
        _reader = new Thread(() =>
        {
            while (_process.StandardError.ReadLine() is { } line)
            {
                _lines.Enqueue(line);
            }
        });
        _reader.Start();
    }

    public int Id => _process.Id;

    public string Log => string.Join('\n', _lines);

    public StreamReader Output => _process.StandardOutput;

    /// <summary>Starts <c>x2stream run</c>, and returns once it has opened everything.</summary>
    public static ServiceProcess Run(params string[] arguments)
    {
        var service = new ServiceProcess(Outside.X2Stream, ["run", .. arguments]);
        try
        {
            service.Event("started");
            return service;
        }
        catch
        {
            service.Dispose();
            throw;
        }
    }

    /// <summary>Runs it in a new namespace, such as <c>--net</c>, after a script has prepared that.</summary>
    public static ServiceProcess RunApart(string kind, string script, params string[] arguments)
    {
        Assert.SkipUnless(
            OperatingSystem.IsLinux() && Environment.IsPrivilegedProcess, "A namespace needs root on Linux.");
        string unshare = Outside.Program("unshare");
        Finished trial = Outside.Run(unshare, kind, "sh", "-ec", script);
        Assert.SkipUnless(trial.ExitCode == 0, $"This machine allows no such namespace: {trial.Errors}");
        return new ServiceProcess(
            unshare, [kind, "sh", "-ec", $"{script}; exec \"$@\"", "sh", Outside.X2Stream, "run", .. arguments]);
    }

    /// <summary>Waits for the first line of that event.</summary>
    public JsonNode Event(string name)
    {
        bool IsIt(string line) => line.Contains($"\"event\":\"{name}\"");
        WaitUntil(() => _lines.Any(IsIt), name);
        return JsonNode.Parse(_lines.First(IsIt));
    }

    public void WaitUntil(Func<bool> holds, [CallerArgumentExpression(nameof(holds))] string what = null)
    {
        for (var watch = Stopwatch.StartNew(); ; Thread.Sleep(50))
        {
            bool isOver = !_reader.IsAlive || watch.Elapsed > Patience;
            if (holds())
            {
                return;
            }

            Assert.False(isOver, $"Waited in vain for {what}. The log:\n{Log}");
        }
    }

    public void Send(byte[] capture)
    {
        using var sender = new TcpClient();
        sender.Connect(IPEndPoint.Parse((string)Event("listening")["address"]));
        sender.GetStream().Write(capture);
    }

    public (HttpStatusCode Status, string Text) Get(string path, string token = null) =>
        GetUrl(Event("http")["url"] + path, token);

    public static (HttpStatusCode Status, string Text) GetUrl(string url, string token = null)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, url);
        request.Headers.Authorization = token is null ? null : new("Bearer", token);
        using HttpResponseMessage response = Http.Send(request);
        return (response.StatusCode, new StreamReader(response.Content.ReadAsStream()).ReadToEnd());
    }

    /// <summary>The value of a series, named without the prefix.</summary>
    public double Metric(string series) => double.Parse(
        Get("/metrics").Text.Split('\n')
            .Single(line => line.StartsWith($"x2stream_{series} ", StringComparison.Ordinal)).Split(' ')[^1],
        CultureInfo.InvariantCulture);

    public void Kill()
    {
        _process.Kill();
        WaitForExit();
    }

    public void Signal(string name) => Outside.Run("sh", "-c", $"kill -{name} {Id}");

    /// <summary>Sends SIGTERM, and expects the status.</summary>
    public void Terminate(int exitCode = 0)
    {
        Signal("TERM");
        Ends(exitCode);
    }

    public void Ends(int exitCode = 0)
    {
        WaitForExit();
        Assert.True(_process.ExitCode == exitCode, $"It exited with {_process.ExitCode}. The log:\n{Log}");
    }

    public void Dispose()
    {
        Kill();
        _process.Dispose();
    }

    private void WaitForExit() =>
        Assert.True(_process.WaitForExit(Patience) && _reader.Join(Patience), $"It hangs. The log:\n{Log}");
}
