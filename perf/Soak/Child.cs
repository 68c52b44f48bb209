using System.Diagnostics;
using System.Text.RegularExpressions;

namespace X2Stream.Soak;

/// <summary>A process whose standard error is shown and can be waited on. Disposal kills it.</summary>
internal sealed class Child : IDisposable
{
    private readonly Process _process;
    private readonly List<string> _lines = [];
    private readonly Task _reading;

    public Child(string executable, params string[] arguments)
    {
        Console.Error.WriteLine($"$ x2stream {string.Join(' ', arguments)}");
        _process = Process.Start(new ProcessStartInfo(executable, arguments) { RedirectStandardError = true })!;
        _reading = ReadErrors();
    }

    public bool HasExited => _process.HasExited;

    /// <summary>Waits for a line that matches, and gives the pattern's groups.</summary>
    public async Task<GroupCollection> Find(string pattern, CancellationToken cancellation)
    {
        while (true)
        {
            bool isComplete = _reading.IsCompleted;
            lock (_lines)
            {
                if (_lines.Find(line => Regex.IsMatch(line, pattern)) is { } found)
                {
                    return Regex.Match(found, pattern).Groups;
                }
            }

            if (isComplete)
            {
                throw new IOException($"x2stream ended without a line like {pattern}");
            }

            await Task.Delay(50, cancellation);
        }
    }

    public void Terminate() => Process.Start("sh", ["-c", $"kill -TERM {_process.Id}"]).WaitForExit();

    public async Task Succeed(CancellationToken cancellation)
    {
        await _process.WaitForExitAsync(cancellation);
        if (_process.ExitCode != 0)
        {
            throw new IOException($"x2stream {_process.StartInfo.ArgumentList[0]} exited with {_process.ExitCode}.");
        }
    }

    public void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
    }

    private async Task ReadErrors()
    {
        while (await _process.StandardError.ReadLineAsync() is { } line)
        {
            Console.Error.WriteLine(line);
            lock (_lines)
            {
                _lines.Add(line);
            }
        }
    }
}
