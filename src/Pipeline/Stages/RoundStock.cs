namespace X2Stream.Pipeline.Stages;

/// <summary>
/// The rounds that are not under way. The end of a busy window brings far more rows than other rounds do, so one round
/// is kept for it. While the sink writes those rows, spare rounds stand in for the small ones that wait behind it, so
/// that the other stages need not stop.
/// </summary>
internal sealed class RoundStock : IDisposable
{
    public const int MostUnderWay = Depth + Spares + 1;

    private const int Depth = 8, Spares = 40, FirstSpares = 4, RowsOfSmallRound = 2000, RowsOfLongWait = 10_000;

    private readonly object _gate = new();
    private readonly RoundQueue _free = new(Depth + Spares), _freeCloser = new(1);
    private readonly Stack<Round> _spare = new();
    private readonly Func<Round> _makeRound;
    private readonly Round _closer;

    // Spares stay spares. If they took turns with these, every one would grow to the largest round's size.
    private readonly HashSet<Round> _regular = [];
    private int _underWay, _lent, _lendable;
    private bool _isClosing;

    public RoundStock(Func<Round> makeRound)
    {
        _makeRound = makeRound;
        _freeCloser.Add(_closer = makeRound());
        for (int i = 0; i < Depth; i++)
        {
            Round round = makeRound();
            _regular.Add(round);
            _free.Add(round);
        }
    }

    /// <summary>Waits for an empty round.</summary>
    public Round Take(bool closesBusyWindow) => (closesBusyWindow ? _freeCloser : _free).Take()!;

    public void NoteSent() => Interlocked.Increment(ref _underWay);

    public void NoteAtLastStage(Round round)
    {
        lock (_gate)
        {
            if (_isClosing && _lent < _lendable && round.RowCount <= RowsOfSmallRound)
            {
                _lent++;
                _free.Add(_spare.TryPop(out Round? spare) ? spare : _makeRound());
            }

            if (round == _closer && round.RowCount >= RowsOfLongWait)
            {
                // Fresh memory is dear, so the spares come few at a time, and a short capture pays for few.
                (_isClosing, _lendable) = (true, Math.Clamp(2 * _lendable, FirstSpares, Spares));
            }
        }
    }

    public void Return(Round round)
    {
        round.Clear();
        lock (_gate)
        {
            _isClosing &= round != _closer;
            if (round != _closer && !_regular.Contains(round))
            {
                _lent--;
                _spare.Push(round);
            }
            else
            {
                (round == _closer ? _freeCloser : _free).Add(round);
            }

            if (Interlocked.Decrement(ref _underWay) == 0)
            {
                Monitor.Pulse(_gate);
            }
        }
    }

    public void WaitForAll()
    {
        lock (_gate)
        {
            while (_underWay > 0)
            {
                Monitor.Wait(_gate);
            }
        }
    }

    public void Dispose()
    {
        _free.Dispose();
        _freeCloser.Dispose();
    }
}
