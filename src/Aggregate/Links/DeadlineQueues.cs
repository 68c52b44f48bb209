using static X2Stream.Aggregate.Links.OpenAttempts;

namespace X2Stream.Aggregate.Links;

/// <summary>The ends of a list through the open attempts.</summary>
internal sealed class DeadlineQueue
{
    public int First = None, Last = None;
}

/// <summary>
/// A list through the open attempts for each timer. The clock never goes back, so no heap or wheel is needed.
/// </summary>
internal sealed class DeadlineQueues(Pool<OpenAttempt> attempts, Dictionary<Timer, DeadlineQueue> stored)
{
    private readonly DeadlineQueue[] _queues =
        Array.ConvertAll(Enum.GetValues<Timer>(), timer => stored[timer] = stored.GetValueOrDefault(timer) ?? new());

    /// <summary>No deadline is earlier than this.</summary>
    public long NoneDueBefore { get; private set; } = long.MinValue;

    public int FirstOf(Timer timer) => _queues[(int)timer].First;

    public void Add(int number, Timer timer, long deadline)
    {
        ref OpenAttempt attempt = ref attempts[number];
        DeadlineQueue queue = _queues[(int)timer];
        int last = queue.Last;
        (attempt.Timer, attempt.Deadline, attempt.EarlierDue, attempt.LaterDue) = (timer, deadline, last, None);
        (last == None ? ref queue.First : ref attempts[last].LaterDue) = number;
        queue.Last = number;
        NoneDueBefore = Math.Min(NoneDueBefore, deadline);
    }

    public void Remove(in OpenAttempt attempt)
    {
        DeadlineQueue queue = _queues[(int)attempt.Timer];
        (attempt.EarlierDue == None ? ref queue.First : ref attempts[attempt.EarlierDue].LaterDue) = attempt.LaterDue;
        (attempt.LaterDue == None ? ref queue.Last : ref attempts[attempt.LaterDue].EarlierDue) = attempt.EarlierDue;
    }

    /// <summary>The attempt with the earliest deadline, if that is before the time.</summary>
    public int FirstDueBefore(long time)
    {
        int earliest = None;
        NoneDueBefore = long.MaxValue;
        foreach (DeadlineQueue queue in _queues)
        {
            int first = queue.First;
            if (first != None && attempts[first].Deadline < NoneDueBefore)
            {
                (earliest, NoneDueBefore) = (first, attempts[first].Deadline);
            }
        }

        return NoneDueBefore < time ? earliest : None;
    }
}
