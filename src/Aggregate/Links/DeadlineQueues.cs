using System.Runtime.CompilerServices;
using X2Stream.Aggregate.Storage;
using static X2Stream.Aggregate.Links.OpenAttempts;

namespace X2Stream.Aggregate.Links;

/// <summary>
/// A list through the open attempts for each timer. The clock never goes back, so no heap or wheel is needed.
/// </summary>
internal sealed class DeadlineQueues
{
    private readonly Pool<OpenAttempt> _attempts;
    private InlineArray4<int> _first, _last;

    public DeadlineQueues(Pool<OpenAttempt> attempts)
    {
        _attempts = attempts;
        ((Span<int>)_first).Fill(None);
        ((Span<int>)_last).Fill(None);
    }

    /// <summary>No deadline is earlier than this.</summary>
    public long NoneDueBefore { get; private set; } = long.MaxValue;

    public void Add(int number, Timer timer, long deadline)
    {
        ref OpenAttempt attempt = ref _attempts[number];
        ref int last = ref _last[(int)timer];
        (attempt.Timer, attempt.Deadline, attempt.EarlierDue, attempt.LaterDue) = (timer, deadline, last, None);
        (last == None ? ref _first[(int)timer] : ref _attempts[last].LaterDue) = number;
        last = number;
        NoneDueBefore = Math.Min(NoneDueBefore, deadline);
    }

    public void Remove(in OpenAttempt attempt)
    {
        (attempt.EarlierDue == None ? ref _first[(int)attempt.Timer] : ref _attempts[attempt.EarlierDue].LaterDue) =
            attempt.LaterDue;
        (attempt.LaterDue == None ? ref _last[(int)attempt.Timer] : ref _attempts[attempt.LaterDue].EarlierDue) =
            attempt.EarlierDue;
    }

    /// <summary>The attempt with the earliest deadline, if that is before the time.</summary>
    public int FirstDueBefore(long time)
    {
        int earliest = None;
        NoneDueBefore = long.MaxValue;
        foreach (int first in _first)
        {
            if (first != None && _attempts[first].Deadline < NoneDueBefore)
            {
                (earliest, NoneDueBefore) = (first, _attempts[first].Deadline);
            }
        }

        return NoneDueBefore < time ? earliest : None;
    }

    public void Transfer(StateTransfer state)
    {
        state.Value(ref _first);
        state.Value(ref _last);
        NoneDueBefore = state.Pass(NoneDueBefore);
    }
}
