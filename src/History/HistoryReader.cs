using X2Stream.History.Layout;
using X2Stream.History.Sql;

namespace X2Stream.History;

/// <summary>Answers questions from a history, which a writer may change meanwhile. It writes nothing there.</summary>
internal sealed class HistoryReader : IDisposable
{
    private const int MaxTries = 10;

    private readonly Lock _lock = new();
    private readonly Database _database;
    private Snapshot? _snapshot;

    /// <exception cref="InvalidDataException">It is no history that this release can read.</exception>
    public HistoryReader(string path)
    {
        Folder = new HistoryFolder(path);
        string spill = Path.Combine(Path.GetTempPath(), $"x2stream-spill-{Guid.NewGuid():N}");
        _database = new Database(Math.Min(Environment.ProcessorCount, 4), spill, Folder.Calendar.Zone);
    }

    public HistoryFolder Folder { get; }

    /// <summary>Asks one question at a time. Where a merge takes a file away, it asks again.</summary>
    public T Read<T>(Func<Snapshot, T> question)
    {
        lock (_lock)
        {
            for (int tries = 1; ; tries++)
            {
                long revision = Folder.Revision;
                Snapshot snapshot = _snapshot =
                    _snapshot?.Revision == revision ? _snapshot : new Snapshot(Folder, _database, revision);
                try
                {
                    return question(snapshot);
                }
                catch (IOException error) when (tries < MaxTries && (error is FileNotFoundException
                    || (error is SqlException && snapshot.HasLostFiles)))
                {
                    _snapshot = null;
                }
            }
        }
    }

    public void Dispose()
    {
        lock (_lock)
        {
            _database.Dispose();
        }
    }
}
