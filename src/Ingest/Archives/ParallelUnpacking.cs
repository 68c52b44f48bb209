using X2Stream.Ingest.Inputs;

namespace X2Stream.Ingest.Archives;

/// <summary>Unpacks many files side by side: reading XML is most of the work that traces make.</summary>
internal sealed class ParallelUnpacking : IDisposable
{
    /// <summary>Each thread has a temporary file open, and the records of a trace in memory.</summary>
    private const int MostThreads = 8, BudgetForThread = 128 << 20;

    private readonly MemberThreads _members;
    private readonly Unpacker[] _unpackers;

    public ParallelUnpacking(FeedOptions options)
    {
        int threads =
            (int)Math.Clamp(Math.Min(options.Threads, options.Memory.Bytes / BudgetForThread), 1, MostThreads);
        _members = new MemberThreads(options, threads);
        _unpackers = [.. Enumerable.Range(0, threads).Select(_ => new Unpacker(options, _members))];
    }

    /// <summary>For each regular file, what <see cref="Unpacker.Unpack"/> gives.</summary>
    /// <param name="files">The files. Pipes among them are left alone, as they must be opened in their order.</param>
    /// <param name="progress">Hears, on any thread, how many stored bytes were done.</param>
    /// <param name="isStopped">Whether the rest is not wanted any more.</param>
    public Unpacked?[] Unpack(IReadOnlyList<CapturePath> files, Action<long> progress, Func<bool> isStopped)
    {
        var results = new Unpacked?[files.Count];
        int taken = -1;
        Parallel.For(0, Math.Min(_unpackers.Length, files.Count), thread =>
        {
            for (int next; !isStopped() && (next = Interlocked.Increment(ref taken)) < files.Count;)
            {
                if (files[next].Bytes is { } bytes)
                {
                    long told = 0;
                    results[next] = _unpackers[thread].Unpack(files[next], count =>
                    {
                        told += count;
                        progress(count);
                    });
                    progress((results[next] is null ? 0 : bytes) - told);
                }
            }
        });
        return results;
    }

    public void Dispose()
    {
        Array.ForEach(_unpackers, unpacker => unpacker.Dispose());
        _members.Dispose();
    }
}
