using System.Collections.Concurrent;
using X2Stream.Ingest.Inputs;

namespace X2Stream.Ingest.Archives;

/// <summary>Unpacks the members of archives side by side, while each archive's thread reads on to the next.</summary>
internal sealed class MemberThreads : IDisposable
{
    /// <summary>An archive's thread waits when it is so far ahead in one member.</summary>
    private const int AheadBytes = 32 << 20;

    private readonly BlockingCollection<Unpacker> _idle = [];

    public MemberThreads(FeedOptions options, int count)
    {
        for (int i = 0; i < count; i++)
        {
            _idle.Add(new Unpacker(options));
        }
    }

    /// <summary>Waits for a free unpacker, and reads the member's stream for it.</summary>
    public Task<T> Start<T>(Func<Stream> open, Func<Unpacker, Stream, T> unpack)
    {
        (Unpacker unpacker, var piped) = (_idle.Take(), new PipedStream(AheadBytes));

        // The pool's threads may all be those of archives, which wait for this one.
        Task<T> result = Task.Factory.StartNew(
            Unpack, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        Stream? member = null;
        piped.Fill(into => (member ??= open()).Read(into));
        member?.Dispose();
        return result;

        T Unpack()
        {
            try
            {
                return unpack(unpacker, piped);
            }
            finally
            {
                piped.Dispose();
                _idle.Add(unpacker);
            }
        }
    }

    /// <summary>No member may be under way.</summary>
    public void Dispose()
    {
        while (_idle.TryTake(out Unpacker? unpacker))
        {
            unpacker.Dispose();
        }

        _idle.Dispose();
    }
}
