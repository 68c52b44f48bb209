using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using CauseRadioNetwork = X2Stream.Decode.X2ap.CauseRadioNetwork;

namespace X2Stream.Aggregate.Links;

internal sealed class OpenAttemptsState
{
    public Pool<OpenAttempt> Pool { get; init; } = new();

    /// <summary>The oldest attempt of each link, side, kind and ID.</summary>
    public FlatMap<long, int> OldestAlike { get; init; } = new();

    /// <summary>The source's settings for every carrier, until the acknowledge tells which is the target's.</summary>
    public Pool<A3Table> A3Tables { get; init; } = new();

    public Dictionary<Timer, DeadlineQueue> Deadlines { get; init; } = [];
}

/// <summary>Keeps a shard's open attempts by identity, link and deadline, and sends each one on as it ends.</summary>
internal sealed class OpenAttempts
{
    public const int None = -1;

    /// <summary>Bounds a search among attempts of one identity. The standard allows a UE eight candidates.</summary>
    private const int MostAlike = 32;

    /// <summary>HANDOVER SUCCESS may still follow a CONDITIONAL HANDOVER CANCEL (8.2.5.2).</summary>
    private const long WithdrawalDelay = 2 * AnalysisSettings.Second;

    private readonly Pool<OpenAttempt> _pool;
    private readonly Pool<A3Table> _a3Tables;
    private readonly FlatMap<long, int> _oldestAlike;
    private readonly DeadlineQueues _deadlines;
    private readonly LinkContext _context;

    public OpenAttempts(LinkContext context, OpenAttemptsState state)
    {
        (_context, _pool, _a3Tables, _oldestAlike) = (context, state.Pool, state.A3Tables, state.OldestAlike);
        _deadlines = new DeadlineQueues(_pool, state.Deadlines);
        context.Memory.Account.Track(_pool, _a3Tables, _oldestAlike);
    }

    public int Count => _pool.Count;

    public long NoneDueBefore => _deadlines.NoneDueBefore;

    /// <summary>For tracing: called with the number of each attempt that a message opens or matches.</summary>
    public Action<int>? Touched { get; set; }

    /// <summary>For tracing: called with the number of each attempt and the time at which it ends.</summary>
    public Action<int, long>? Ended { get; set; }

    public ref OpenAttempt this[int number] => ref _pool[number];

    /// <summary>
    /// The oldest open attempt of that identity; <see cref="OpenAttempt.NextAlike"/> leads to the others.
    /// </summary>
    public int Find(in Link link, int side, bool addition, uint oldId) =>
        link.OpenAttempts > 0 && _oldestAlike.Find(KeyOf(link.Number, side, addition, oldId)) is >= 0 and var entry
            ? _oldestAlike[entry].Value
            : None;

    /// <summary>
    /// Opens an attempt now. One that must give way to it, or else itself, ends as unknown, so that each request still
    /// has its row.
    /// </summary>
    public void Open(ref Link link, int side, in OpenAttempt request)
    {
        int number = _pool.Add(), alike = 0;
        ref OpenAttempt attempt = ref _pool[number];
        attempt = request;
        attempt.Handover.Attempt.Start = _context.Now;
        (attempt.Link, attempt.Side) = (link.Number, (byte)side);
        (attempt.NextAlike, attempt.NewerOnLink, attempt.OlderOnLink) = (None, None, link.NewestAttempt);
        if (link.NewestAttempt != None)
        {
            _pool[link.NewestAttempt].NewerOnLink = number;
        }

        link.NewestAttempt = number;
        link.OpenAttempts++;
        long key = KeyOf(attempt);
        int entry = _oldestAlike.Find(key);
        ref int end = ref _oldestAlike[entry < 0 ? _oldestAlike.Add(key) : entry].Value;
        for (; entry >= 0 && end != None; alike++)
        {
            end = ref _pool[end].NextAlike;
        }

        end = number;
        Timer timer = link.IsAnswered ? Timer.Prepare : Timer.PrepareUnanswered;
        _deadlines.Add(number, timer, _context.Now + _context.Settings.PrepareTimeout);
        Touched?.Invoke(number);
        if ((alike >= MostAlike ? number : WhichGivesWay(link, number)) is not None and var leaving)
        {
            _context.Counters[Counter.OpenAttemptLimit]++;
            End(leaving, Outcome.Unknown, _context.Now);
        }
    }

    /// <summary>Gives the <see cref="OpenAttempt.A3Table"/> of an attempt that is about to be opened.</summary>
    public int Keep(in A3Table table)
    {
        if (table.IsEmpty)
        {
            return 0;
        }

        int number = _a3Tables.Add();
        _a3Tables[number] = table;
        return number + 1;
    }

    /// <summary>The A3 settings of a handover towards its target, which can be taken once.</summary>
    public A3Setting TakeA3(ref OpenAttempt open, RadioCell target)
    {
        if (open.A3Table == 0)
        {
            return default;
        }

        A3Setting setting = _a3Tables[open.A3Table - 1].Find(open.Handover.Request.SourceRadio, target);
        _a3Tables.Free(open.A3Table - 1);
        open.A3Table = 0;
        return setting;
    }

    public void Acknowledge(int number, uint newId)
    {
        ref OpenAttempt open = ref _pool[number];
        open.Handover.Attempt.Flags |= AttemptFlags.Acknowledged;
        (open.Handover.Attempt.AcknowledgeTime, open.Handover.Attempt.NewId) = (_context.Now, newId);
        Touched?.Invoke(number);
        if (open.Timer != Timer.Withdrawn)
        {
            AnalysisSettings settings = _context.Settings;
            _deadlines.Remove(open);
            _deadlines.Add(
                number, open.IsConditional ? Timer.Conditional : Timer.Execute,
                _context.Now + (open.IsConditional ? settings.ConditionalTimeout : settings.ExecuteTimeout));
        }
    }

    /// <summary>The target takes back a candidate, which ends a little later unless the UE arrives.</summary>
    public void Withdraw(int number, Cause cause)
    {
        ref OpenAttempt open = ref _pool[number];
        Touched?.Invoke(number);
        if (open.Deadline > _context.Now + WithdrawalDelay)
        {
            open.Handover.Attempt.FailureCause = cause;
            _deadlines.Remove(open);
            _deadlines.Add(number, Timer.Withdrawn, _context.Now + WithdrawalDelay);
        }
    }

    /// <summary>The message in hand ends the attempt.</summary>
    public void Close(int number, Outcome outcome, Cause cause = default)
    {
        Touched?.Invoke(number);
        End(number, outcome, _context.Now, cause);
    }

    public void Cancel(int number, Cause cause)
    {
        Touched?.Invoke(number);
        Cancel(number, cause, _context.Now);
    }

    /// <summary>Ends the attempt as its timeout does.</summary>
    public void TimeOut(int number, long time)
    {
        ref OpenAttempt open = ref _pool[number];
        if (open.Timer == Timer.Withdrawn)
        {
            Cancel(number, open.Handover.Attempt.FailureCause, time);
            return;
        }

        End(number, open.Timer == Timer.Conditional ? Outcome.Unused
            : MissedTraffic(open) || _context.State.Traces.HasEnded(_context.Links[open.Link], time) ? Outcome.Unknown
            : open.Timer == Timer.Execute ? Outcome.ExecutionTimeout : Outcome.PreparationTimeout, time);
    }

    /// <summary>An answer at the very deadline is in time, so only earlier deadlines pass.</summary>
    public void TimeOutBefore(long time)
    {
        for (int number; (number = _deadlines.FirstDueBefore(time)) != None;)
        {
            TimeOut(number, _pool[number].Deadline);
        }
    }

    public void EndAll(ref Link link, Outcome outcome)
    {
        while (link.NewestAttempt != None)
        {
            Close(link.NewestAttempt, outcome);
        }
    }

    /// <summary>The capture has ended, and with it so many of the attempts.</summary>
    public void EndUnknown(long time, int most = int.MaxValue)
    {
        for (int number; most-- > 0 && (number = _deadlines.FirstDueBefore(long.MaxValue)) != None;)
        {
            End(number, Outcome.Unknown, time);
        }
    }

    /// <summary>Forgets every attempt without a row.</summary>
    public void DropAll()
    {
        for (int number; (number = _deadlines.FirstDueBefore(long.MaxValue)) != None;)
        {
            _context.Counters[Counter.AttemptsLostInCrash]++;
            Remove(number);
        }
    }

    private static long KeyOf(int link, int side, bool addition, uint oldId) =>
        ((long)link << 34) | ((long)side << 33) | (addition ? 1L << 32 : 0) | oldId;

    private static long KeyOf(in OpenAttempt attempt) =>
        KeyOf(attempt.Link, attempt.Side, attempt.IsAddition, attempt.Handover.Attempt.OldId);

    /// <summary>Frees a place where the next attempt would need memory that is short.</summary>
    private int WhichGivesWay(in Link link, int newest)
    {
        MemoryAccount memory = _context.Memory.Account;
        if (link.OpenAttempts > MemoryGuard.LinkQuota && memory.Pressure != MemoryPressure.None)
        {
            return newest;
        }

        if (_pool.Count < _pool.Capacity || memory.Measure() == MemoryPressure.None)
        {
            return None;
        }

        for (int oldest; (oldest = _deadlines.FirstOf(Timer.PrepareUnanswered)) != None;)
        {
            ref OpenAttempt open = ref _pool[oldest];
            if (!_context.Links[open.Link].IsAnswered)
            {
                return oldest;
            }

            _deadlines.Remove(open);
            _deadlines.Add(oldest, Timer.PrepareSpared, open.Deadline);
        }

        // A link may have gone far over its quota before memory ran short.
        foreach (Timer timer in (ReadOnlySpan<Timer>)[Timer.Prepare, Timer.Execute, Timer.Conditional])
        {
            if (_deadlines.FirstOf(timer) is not None and var oldest
                && _context.Links[_pool[oldest].Link].OpenAttempts > MemoryGuard.LinkQuota)
            {
                return oldest;
            }
        }

        return memory.Pressure == MemoryPressure.Full ? newest : None;
    }

    /// <summary>A candidate that is cancelled was not needed, unless its preparation had run out of time.</summary>
    private void Cancel(int number, Cause cause, long time)
    {
        ref OpenAttempt open = ref _pool[number];
        bool failed = !open.IsConditional || cause == Cause.Of(CauseRadioNetwork.TrelocprepExpiry);
        End(number, failed ? Outcome.Cancelled : Outcome.Unused, time, failed ? cause : default);
    }

    /// <summary>Whether the message that was waited for may have passed unseen.</summary>
    private bool MissedTraffic(in OpenAttempt open)
    {
        // After the acknowledge it is the master eNB that completes an addition.
        ref Link link = ref _context.Links[open.Link];
        return _context.MayHaveMissed(link, open.Side ^ 1, open.Handover.Attempt.Start)
            || (open.IsAddition && open.IsAcknowledged
            && link.LastLoss[open.Side] > open.Handover.Attempt.AcknowledgeTime);
    }

    private void End(int number, Outcome outcome, long time, Cause cause = default)
    {
        ref OpenAttempt open = ref _pool[number];
        ref Attempt attempt = ref open.Handover.Attempt;
        ref Link link = ref _context.Links[open.Link];

        // A tap that shows one direction shows cancels and never a success, which would make a false rate.
        (attempt.Outcome, attempt.FailureCause) = link.IsTwoWay ? (outcome, cause) : (Outcome.Unknown, default);
        _context.Counters[Counter.OneSidedAttempts] += attempt.Outcome != outcome ? 1 : 0;
        attempt.Flags |= MissedTraffic(open) ? AttemptFlags.ProbeLoss : 0;
        bool wasUnanswered = _context.Events.IsUnanswered;
        _context.Events.IsUnanswered = !link.IsAnswered;
        if (open.IsAddition)
        {
            NodeId gnb = link.Peers[open.Side ^ 1].Gnb;
            var addition = new AdditionEvent { Attempt = attempt, Request = open.Addition, Gnb = gnb };
            _context.Events.Send(attempt.Source.IsNone ? link.Group : attempt.Source.Group, time, link.Id, addition);
        }
        else
        {
            _context.Events.Send(attempt.Group, time, link.Id, open.Handover);
        }

        _context.Events.IsUnanswered = wasUnanswered;
        Ended?.Invoke(number, time);
        Remove(number);
    }

    private void Remove(int number)
    {
        ref OpenAttempt open = ref _pool[number];
        ref Link link = ref _context.Links[open.Link];
        (open.NewerOnLink == None ? ref link.NewestAttempt : ref _pool[open.NewerOnLink].OlderOnLink) =
            open.OlderOnLink;
        if (open.OlderOnLink != None)
        {
            _pool[open.OlderOnLink].NewerOnLink = open.NewerOnLink;
        }

        link.OpenAttempts--;
        long key = KeyOf(open);
        ref int oldest = ref _oldestAlike[_oldestAlike.Find(key)].Value;
        ref int before = ref oldest;
        while (before != number)
        {
            before = ref _pool[before].NextAlike;
        }

        before = open.NextAlike;
        if (oldest == None)
        {
            _oldestAlike.Remove(key);
        }

        TakeA3(ref open, default);
        _deadlines.Remove(open);
        _pool.Free(number);
    }
}
