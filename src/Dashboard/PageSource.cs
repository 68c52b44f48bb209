using X2Stream.History;

namespace X2Stream.Dashboard;

/// <summary>What a page or report shows: a history, and what its host knows besides.</summary>
/// <param name="historyPath">The history's folder. It is opened for the first question.</param>
/// <param name="title">What is analysed, in the user's words: the captures' names, say.</param>
internal sealed class PageSource(string historyPath, string title) : IDisposable
{
    private readonly Lock _lock = new();
    private HistoryReader? _reader;
    private volatile FeedHealth? _feed;

    public string Title { get; } = title;

    /// <summary>The zone of its times and days; null for the history's own.</summary>
    public TimeZoneInfo? Zone { get; init; }

    /// <summary>The history was made for this page alone, and is deleted with it.</summary>
    public bool OwnsHistory { get; init; }

    /// <summary>Any thread may set it: a service about once a second, and an analysis once at its end.</summary>
    public FeedHealth? Feed { get => _feed; set => _feed = value; }

    /// <exception cref="InvalidDataException">The folder is no history, or none yet.</exception>
    public T Read<T>(Func<Snapshot, T> question)
    {
        lock (_lock)
        {
            return (_reader ??= new HistoryReader(historyPath)).Read(question);
        }
    }

    public void Dispose()
    {
        lock (_lock)
        {
            _reader?.Dispose();
            if (OwnsHistory && Directory.Exists(historyPath))
            {
                Directory.Delete(historyPath, recursive: true);
            }
        }
    }
}
