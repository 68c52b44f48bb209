using X2Stream.History;

namespace X2Stream.Dashboard.Web;

/// <summary>
/// Makes one answer at a time and keeps it until new rows come, so that many open pages cost what one does.
/// </summary>
internal sealed class AnswerCache(PageSource source) : IDisposable
{
    private const int MaxAnswers = 64, MaxBytes = 32 << 20, MaxWaiting = 64;

    private readonly SemaphoreSlim _turn = new(1);
    private readonly Dictionary<string, byte[]> _answers = [];
    private long _revision, _bytes;
    private int _waiting;

    /// <summary>Gives null where too many requests are waiting already.</summary>
    /// <param name="request">Names the answer; null for one that is never kept.</param>
    /// <param name="make">Makes it.</param>
    /// <param name="aborted">Ends the wait.</param>
    public async Task<byte[]?> Get(string? request, Func<Snapshot, byte[]> make, CancellationToken aborted)
    {
        try
        {
            if (Interlocked.Increment(ref _waiting) > MaxWaiting)
            {
                return null;
            }

            await _turn.WaitAsync(aborted);
        }
        finally
        {
            Interlocked.Decrement(ref _waiting);
        }

        try
        {
            return source.Read(snapshot => request is null ? make(snapshot) : FindOrMake(snapshot, request, make));
        }
        finally
        {
            _turn.Release();
        }
    }

    public void Dispose() => _turn.Dispose();

    private byte[] FindOrMake(Snapshot snapshot, string request, Func<Snapshot, byte[]> make)
    {
        if (_revision == snapshot.Revision && _answers.TryGetValue(request, out byte[]? known))
        {
            return known;
        }

        if (_revision != snapshot.Revision || _answers.Count == MaxAnswers || _bytes > MaxBytes)
        {
            _answers.Clear();
            (_revision, _bytes) = (snapshot.Revision, 0);
        }

        byte[] answer = _answers[request] = make(snapshot);
        _bytes += answer.Length;
        return answer;
    }
}
