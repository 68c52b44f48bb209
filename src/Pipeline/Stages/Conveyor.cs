using System.Runtime.ExceptionServices;

namespace X2Stream.Pipeline.Stages;

/// <summary>
/// Carries a fixed set of rounds through the stages, on a thread for each shard. When all rounds are on their way the
/// feeding thread waits, which is the pipeline's back-pressure.
/// </summary>
internal sealed class Conveyor : IDisposable
{
    private const int Depth = 8;

    private readonly List<(string Name, RoundQueue[] Queues)> _stages = [];
    private readonly List<Thread> _threads = [];
    private readonly RoundQueue _free = new(Depth), _freeCloser = new(1);

    // The end of a busy window brings far more rows than other rounds do, so one round is kept for it.
    private readonly Round _closer;
    private volatile ExceptionDispatchInfo? _failure;

    public Conveyor(Func<Round> makeRound)
    {
        _freeCloser.Add(_closer = makeRound());
        for (int i = 0; i < Depth; i++)
        {
            _free.Add(makeRound());
        }
    }

    /// <summary>The rounds that wait for the slowest shard of each stage. For any thread.</summary>
    public IEnumerable<KeyValuePair<string, int>> QueueDepths =>
        _stages.Select(stage => KeyValuePair.Create(stage.Name, stage.Queues.Max(queue => queue.Count)));

    /// <summary>Adds a stage behind the others, before the first round is sent.</summary>
    public void AddStage(string name, int shards, Action<int, Round> work)
    {
        int stage = _stages.Count;
        RoundQueue[] queues = [.. Enumerable.Range(0, shards).Select(_ => new RoundQueue(Depth + 1))];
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
        return (closesBusyWindow ? _freeCloser : _free).Take()!;
    }

    public void ThrowIfFailed() => _failure?.Throw();

    public void Send(Round round) => Pass(round, 0);

    /// <summary>Waits until every stage is idle, after which the feeding thread may touch their state.</summary>
    public void Drain()
    {
        Span<Round> rounds = new Round[Depth];
        foreach (ref Round round in rounds)
        {
            round = _free.Take()!;
        }

        _freeCloser.Add(_freeCloser.Take()!);
        foreach (Round round in rounds)
        {
            _free.Add(round);
        }

        ThrowIfFailed();
    }

    public void Dispose()
    {
        _failure ??= ExceptionDispatchInfo.Capture(new ObjectDisposedException(nameof(Conveyor)));
        _stages.ForEach(stage => Array.ForEach(stage.Queues, queue => queue.Complete()));
        _threads.ForEach(thread => thread.Join());
        _stages.ForEach(stage => Array.ForEach(stage.Queues, queue => queue.Dispose()));
        _free.Dispose();
        _freeCloser.Dispose();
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
            round.Clear();
            (round == _closer ? _freeCloser : _free).Add(round);
            return;
        }

        round.Expect(_stages[stage].Queues.Length);
        foreach (RoundQueue queue in _stages[stage].Queues)
        {
            queue.Add(round);
        }
    }
}
