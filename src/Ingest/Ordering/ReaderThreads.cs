using System.Collections.Concurrent;

namespace X2Stream.Ingest.Ordering;

/// <summary>The threads that serve every <see cref="ReadAhead"/> of a feed. They start with the first block.</summary>
internal sealed class ReaderThreads(int count) : IDisposable
{
    private readonly BlockingCollection<(ReadAhead Capture, FrameRun Run)> _work = [];
    private readonly Stack<FrameRun> _spare = new();
    private readonly List<Thread> _threads = [];

    /// <summary>Callers hold this lock. Only the feed's thread waits on it.</summary>
    public object Gate { get; } = new();

    /// <summary>Has a thread read the capture's next run.</summary>
    public void Schedule(ReadAhead capture)
    {
        _work.Add((capture, _spare.TryPop(out FrameRun? spare) ? spare : new FrameRun()));
        while (_threads.Count < count)
        {
            _threads.Add(new Thread(Work) { Name = $"reader {_threads.Count}", IsBackground = true });
            _threads[^1].Start();
        }
    }

    public void Return(FrameRun? run)
    {
        if (run is not null)
        {
            _spare.Push(run);
        }
    }

    /// <summary>Call it after disposing the captures.</summary>
    public void Dispose()
    {
        if (_threads.Count > 0)
        {
            _work.CompleteAdding();
            _threads.ForEach(thread => thread.Join());
            _threads.Clear();
        }

        _work.Dispose();
    }

    private void Work()
    {
        foreach ((ReadAhead capture, FrameRun run) in _work.GetConsumingEnumerable())
        {
            capture.ReadRun(run);
        }
    }
}
