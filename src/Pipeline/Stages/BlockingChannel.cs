using System.Threading.Channels;

namespace X2Stream.Pipeline.Stages;

/// <summary>A channel with one reader that blocks its own thread, without a task or the thread pool.</summary>
internal sealed class BlockingChannel<T> : IDisposable
    where T : class
{
    private readonly Channel<T> _channel;
    private readonly ManualResetEventSlim _ready = new(initialState: false, spinCount: 0);
    private readonly Action _wake;

    /// <param name="capacity">All the items there are, so that a writer never waits.</param>
    public BlockingChannel(int capacity)
    {
        _wake = _ready.Set;
        _channel = Channel.CreateBounded<T>(
            new BoundedChannelOptions(capacity) { SingleReader = true, AllowSynchronousContinuations = true });
    }

    public int Count => _channel.Reader.Count;

    public void Add(T item) => _channel.Writer.TryWrite(item);

    public void Complete() => _channel.Writer.TryComplete();

    /// <summary>Null once the channel is complete and empty.</summary>
    public T? Take()
    {
        T? item;
        while (!_channel.Reader.TryRead(out item))
        {
            if (!Wait(_channel.Reader.WaitToReadAsync()))
            {
                return null;
            }
        }

        return item;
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
