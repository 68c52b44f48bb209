using System.Runtime.ExceptionServices;

namespace X2Stream.Pipeline.Stages;

/// <summary>
/// Carries a bounded set of rounds through the stages, on a thread for each shard. When all rounds are on their way the
/// feeding thread waits, which is the pipeline's back-pressure.
/// </summary>
internal sealed class Conveyor(Func<Round> makeRound) : IDisposable
{
    private readonly List<(string Name, RoundQueue[] Queues)> _stages = [];
    private readonly List<Thread> _threads = [];
    private readonly RoundStock _stock = new(makeRound);
    private volatile ExceptionDispatchInfo? _failure;

    /// <summary>The rounds that wait for the slowest shard of each stage. For any thread.</summary>
    public IEnumerable<KeyValuePair<string, int>> QueueDepths =>
        _stages.Select(stage => KeyValuePair.Create(stage.Name, stage.Queues.Max(queue => queue.Count)));

    /// <summary>Adds a stage behind the others, before the first round is sent.</summary>
    public void AddStage(string name, int shards, Action<int, Round> work)
    {
        int stage = _stages.Count;
        RoundQueue[] queues = [.. Enumerable.Range(0, shards).Select(_ => new RoundQueue(RoundStock.MostUnderWay))];
        _stages.Add((name, queues));
        foreach ((int shard, RoundQueue queue) in queues.Index())
        {
            _threads.Add(new Thread(
                () => Work(queue, shard, work, stage + 1))
            { Name = $"{name} {shard}", IsBackground = true });
            _threads[^1].Start();
        }
    }

    /// <summary>Waits for an empty round. Throws what a stage has thrown.</summary>
    public Round Take(bool closesBusyWindow = false)
    {
        ThrowIfFailed();
        return _stock.Take(closesBusyWindow);
    }

    public void ThrowIfFailed() => _failure?.Throw();

    public void Send(Round round)
    {
        _stock.NoteSent();
        Pass(round, 0);
    }

    /// <summary>Waits until every stage is idle, after which the feeding thread may touch their state.</summary>
    public void Drain()
    {
        _stock.WaitForAll();
        ThrowIfFailed();
    }

    public void Dispose()
    {
        _failure ??= ExceptionDispatchInfo.Capture(new ObjectDisposedException(nameof(Conveyor)));
        _stages.ForEach(stage => Array.ForEach(stage.Queues, queue => queue.Complete()));
        _threads.ForEach(thread => thread.Join());
        _stages.ForEach(stage => Array.ForEach(stage.Queues, queue => queue.Dispose()));
        _stock.Dispose();
    }

    private void Work(RoundQueue queue, int shard, Action<int, Round> work, int nextStage)
    {
        while (queue.Take() is { } round)
        {
            try
            {
                // After a failure the rounds still go round, so that nobody waits for ever.
                if (_failure is null)
                {
                    work(shard, round);
                }
            }
            catch (Exception error)
            {
                _failure ??= ExceptionDispatchInfo.Capture(error);
            }

            if (round.Finish())
            {
                Pass(round, nextStage);
            }
        }
    }

    private void Pass(Round round, int stage)
    {
        if (stage > 0 && round.ReleasesBatch)
        {
            round.ReleasesBatch = false;
            round.Batch!.Release();
        }

        if (stage == _stages.Count)
        {
            _stock.Return(round);
            return;
        }

        if (stage == _stages.Count - 1)
        {
            _stock.NoteAtLastStage(round);
        }

        round.Expect(_stages[stage].Queues.Length);
        foreach (RoundQueue queue in _stages[stage].Queues)
        {
            queue.Add(round);
        }
    }
}
