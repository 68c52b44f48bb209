using System.Diagnostics;
using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using X2Stream.Cli.Scaling;
using X2Stream.Cli.Serving;
using X2Stream.Cli.Serving.Hosting;
using X2Stream.Cli.Serving.Monitoring;

namespace X2Stream.Cli.Tests.Faults;

/// <summary>
/// A service that is started again whenever it fails, as systemd would. On a thread it costs a hundredth of what a
/// process does, and a kill is then an interruption that unwinds it from wherever it waits, with no orderly end.
/// </summary>
internal sealed class Node(string name, string[] arguments, bool asProcess, Action<string> log) : IDisposable
{
    private Thread _thread;
    private Process _process;
    private CancellationTokenSource _stopping;
    private volatile bool _hasStarted, _hasSucceeded;

    public IPEndPoint Address { get; private set; }

    public string Name => name;

    public bool HasSucceeded => _hasSucceeded;

    public bool IsRunning => _thread is { IsAlive: true };

    /// <summary>Returns once it runs.</summary>
    public void EnsureStarted()
    {
        for (int tries = 0; !IsRunning; tries++)
        {
            Assert.True(tries < 50, $"{name} does not start.");
            Start([]);
            Trial.WaitUntil(() => _hasStarted || !IsRunning, $"{name} to start");
        }
    }

    /// <summary>Runs it until it has done all that there is to do.</summary>
    public void RunUntilIdle()
    {
        for (int tries = 0; tries == 0 || !_hasSucceeded; tries++)
        {
            Assert.True(tries < 5, $"{name} keeps failing.");
            Start(["--exit-when-idle", "500ms"]);
            Join();
        }
    }

    public void Kill()
    {
        if (!IsRunning)
        {
            return;
        }

        log($"{name} is killed");
        if (asProcess)
        {
            _process.Kill();
        }
        else
        {
            // A worker waits in native code, so it meets the interruption in the checkpoint that a stop begins.
            _thread.Interrupt();
            _stopping.CancelAfter(200);
        }

        Join();
    }

    public void Stop()
    {
        if (IsRunning)
        {
            log($"{name} is stopped");
            _stopping.Cancel();
            Join();
        }
    }

    public void Dispose()
    {
        _stopping?.Cancel();
        _thread?.Join(TimeSpan.FromSeconds(20));
        _process?.Kill();
        _stopping?.Dispose();
    }

    private void Join() => Trial.WaitUntil(() => !IsRunning, $"{name} to end");

    private void Start(string[] more)
    {
        (_hasStarted, _hasSucceeded, _stopping) = (false, false, new CancellationTokenSource());
        string[] all = [.. arguments, .. more];
        _process = asProcess
            ? Process.Start(new ProcessStartInfo(Outside.X2Stream, all) { RedirectStandardError = true })
            : null;
        _thread = new Thread(() => _hasSucceeded = asProcess ? Follow(_process) : Host(all)) { IsBackground = true };
        _thread.Start();
    }

    private bool Follow(Process process)
    {
        using var signal = _stopping.Token.Register(() => Outside.Run("sh", "-c", $"kill {process.Id}"));
        while (process.StandardError.ReadLine() is { } line)
        {
            Hear(line);
        }

        process.WaitForExit();
        return process.ExitCode == 0;
    }

    private bool Host(string[] all)
    {
        ServiceCommand command =
            all[0] switch { "run" => new RunCommand(), "forward" => new ForwardCommand(), _ => new AggregateCommand() };
        var serviceLog = new ServiceLog(new Lines(Hear), isJson: true, TimeProvider.System);
        Service service = command.Create(command.Parse(all[1..]), serviceLog, http: null);
        try
        {
            service.Claim();
            service.Open(new MetricSet(), _stopping.Token);
            _hasStarted = true;
            return service.Run(_stopping.Token) == 0;
        }
        catch (Exception error)
        {
            bool isUsual = error is IOException or InvalidDataException or ThreadInterruptedException;
            log($"{name} {(isUsual ? $"failed: {error.Message}" : $"Unhandled exception. {error}")}");
            return false;
        }
        finally
        {
            // An interruption may still be pending on this thread, and must not leave the state locked.
            var disposal = new Thread(service.Dispose);
            disposal.Start();
            while (!TryJoin(disposal))
            {
            }
        }
    }

    private static bool TryJoin(Thread thread)
    {
        try
        {
            thread.Join();
            return true;
        }
        catch (ThreadInterruptedException)
        {
            return false;
        }
    }

    private void Hear(string line)
    {
        JsonNode told = line.StartsWith('{') ? JsonNode.Parse(line) : new JsonObject { ["message"] = line };
        Address = (string)told["event"] == "listening" ? IPEndPoint.Parse((string)told["address"]) : Address;
        _hasStarted |= (string)told["event"] == "started";
        log($"{name} {told["message"]}");
    }

    private sealed class Lines(Action<string> hear) : MemoryStream
    {
        public override void Write(ReadOnlySpan<byte> buffer) => hear(Encoding.UTF8.GetString(buffer));
    }
}
