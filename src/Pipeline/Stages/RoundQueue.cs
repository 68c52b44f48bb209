using System.Threading.Channels;

namespace X2Stream.Pipeline.Stages;

/// <summary>A bounded channel with one reader that blocks its own thread, without a task or the thread pool.</summary>
internal sealed class RoundQueue : IDisposable
{
    private readonly Channel<Round> _channel;
    private readonly ManualResetEventSlim _ready = new(initialState: false, spinCount: 0);
    private readonly Action _wake;

    /// <param name="capacity">All the rounds there are, so that a writer never waits.</param>
    public RoundQueue(int capacity)
    {
        _wake = _ready.Set;
        _channel = Channel.CreateBounded<Round>(
            new BoundedChannelOptions(capacity) { SingleReader = true, AllowSynchronousContinuations = true });
    }

    public int Count => _channel.Reader.Count;

    public void Add(Round round) => _channel.Writer.TryWrite(round);

    public void Complete() => _channel.Writer.TryComplete();

    /// <summary>Null once the queue is complete and empty.</summary>
    public Round? Take()
    {
        Round? round;
        while (!_channel.Reader.TryRead(out round))
        {
            if (!Wait(_channel.Reader.WaitToReadAsync()))
            {
                return null;
            }
        }

        return round;
    }

    public void Dispose() => _ready.Dispose();

    private bool Wait(ValueTask<bool> readable)
    {
        var awaiter = readable.ConfigureAwait(false).GetAwaiter();
        if (!awaiter.IsCompleted)
        {
            awaiter.UnsafeOnCompleted(_wake);
            _ready.Wait();
            _ready.Reset();
        }

        return awaiter.GetResult();
    }
}
