using System.Runtime.ExceptionServices;

namespace X2Stream.Pipeline.Stages;

/// <summary>
/// Passes a fixed pool of micro-batches through the stages, on a thread for each shard. When all are on their way the
/// feeding thread waits, which is the pipeline's back-pressure. The threads start with the first that is sent.
/// </summary>
internal sealed class StageRunner : IDisposable
{
    private const int PoolSize = 8;

    private readonly List<(string Name, BlockingChannel<MicroBatch>[] Inputs)> _stages = [];
    private readonly List<Thread> _threads = [];
    private readonly BlockingChannel<MicroBatch> _free = new(PoolSize), _freeLarge = new(1);
    private readonly object _gate = new();

    // The end of a busy window brings far more rows than anything else, and a micro-batch keeps the room it took.
    private readonly MicroBatch _large;
    private volatile ExceptionDispatchInfo? _failure;
    private int _underWay;
    private bool _isStarted;

    public StageRunner(Func<MicroBatch> create)
    {
        _freeLarge.Add(_large = create());
        for (int i = 0; i < PoolSize; i++)
        {
            _free.Add(create());
        }
    }

    /// <summary>The micro-batches that wait for the slowest shard of each stage. For any thread.</summary>
    public IEnumerable<KeyValuePair<string, int>> QueueDepths =>
        _stages.Select(stage => KeyValuePair.Create(stage.Name, stage.Inputs.Max(input => input.Count)));

    /// <summary>Adds a stage behind the others, before the first micro-batch is sent.</summary>
    public void Add(string name, int shards, Action<int, MicroBatch> run)
    {
        int next = _stages.Count + 1;
        var inputs = Enumerable.Range(0, shards).Select(_ => new BlockingChannel<MicroBatch>(PoolSize + 1));
        _stages.Add((name, [.. inputs]));
        foreach ((int shard, BlockingChannel<MicroBatch> input) in _stages[^1].Inputs.Index())
        {
            void Work() => Run(input, shard, run, next);
            _threads.Add(new Thread(Work) { Name = $"{name} {shard}", IsBackground = true });
        }
    }

    /// <summary>Waits for an empty micro-batch. Throws what a stage has thrown.</summary>
    public MicroBatch Take(bool closesBusyWindow = false)
    {
        ThrowIfFailed();
        return (closesBusyWindow ? _freeLarge : _free).Take()!;
    }

    public void ThrowIfFailed() => _failure?.Throw();

    public void Send(MicroBatch work)
    {
        if (!_isStarted)
        {
            _isStarted = true;
            _threads.ForEach(thread => thread.Start());
        }

        Interlocked.Increment(ref _underWay);
        Pass(work, 0);
    }

    /// <summary>Waits until every stage is idle, after which the feeding thread may touch their state.</summary>
    public void Drain()
    {
        lock (_gate)
        {
            while (_underWay > 0)
            {
                Monitor.Wait(_gate);
            }
        }

        ThrowIfFailed();
    }

    public void Dispose()
    {
        _failure ??= ExceptionDispatchInfo.Capture(new ObjectDisposedException(nameof(StageRunner)));
        List<BlockingChannel<MicroBatch>> inputs = [.. _stages.SelectMany(stage => stage.Inputs)];
        inputs.ForEach(input => input.Complete());
        if (_isStarted)
        {
            _threads.ForEach(thread => thread.Join());
        }

        inputs.ForEach(input => input.Dispose());
        _free.Dispose();
        _freeLarge.Dispose();
    }

    private void Run(BlockingChannel<MicroBatch> input, int shard, Action<int, MicroBatch> run, int nextStage)
    {
        while (input.Take() is { } work)
        {
            try
            {
                // After a failure the micro-batches still pass through, so that nobody waits for ever.
                if (_failure is null)
                {
                    run(shard, work);
                }
            }
            catch (Exception error)
            {
                _failure ??= ExceptionDispatchInfo.Capture(error);
            }

            if (work.Finish())
            {
                Pass(work, nextStage);
            }
        }
    }

    private void Pass(MicroBatch work, int stage)
    {
        if (stage > 0 && work.ReleasesBatch)
        {
            work.ReleasesBatch = false;
            work.Batch!.Release();
        }

        if (stage == _stages.Count)
        {
            work.Clear();
            (work == _large ? _freeLarge : _free).Add(work);
            lock (_gate)
            {
                Interlocked.Decrement(ref _underWay);
                Monitor.Pulse(_gate);
            }

            return;
        }

        work.Expect(_stages[stage].Inputs.Length);
        foreach (BlockingChannel<MicroBatch> input in _stages[stage].Inputs)
        {
            input.Add(work);
        }
    }
}
