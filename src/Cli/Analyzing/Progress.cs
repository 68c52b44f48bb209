using System.Diagnostics;
using X2Stream.Ingest;

namespace X2Stream.Cli.Analyzing;

/// <summary>One line on a terminal that follows the reading, and is wiped at its end.</summary>
internal sealed class Progress : IDisposable
{
    private const int BarWidth = 24;
    private const string WipeLine = "\r\e[K";

    private readonly Stopwatch _watch = Stopwatch.StartNew();
    private readonly Lock _gate = new();
    private readonly Timer _timer;
    private bool _isShown, _isOver;

    private Progress(Feed feed) => _timer = new Timer(_ => Draw(feed), null, 200, 200);

    /// <summary>Null where standard error is no terminal.</summary>
    public static Progress? Show(Feed feed) => Console.IsErrorRedirected ? null : new Progress(feed);

    public void Dispose()
    {
        lock (_gate)
        {
            _isOver = true;
            _timer.Dispose();
            Console.Error.Write(_isShown ? WipeLine : "");
        }
    }

    private void Draw(Feed feed)
    {
        long messages = feed.Counters.X2apMessages;
        string bar = "";
        if (feed.BytesTotal is > 0 and { } total)
        {
            double done = Math.Min(1, (double)feed.BytesRead / total);
            bar = $"[{new string('#', (int)(done * BarWidth)),-BarWidth}] {100 * done,3:F0} %  ";
        }

        lock (_gate)
        {
            if (!_isOver)
            {
                _isShown = true;
                Console.Error.Write(
                    $"{WipeLine}{bar}{messages:N0} messages, {messages / _watch.Elapsed.TotalSeconds:N0}/s");
            }
        }
    }
}
