using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using CauseRadioNetwork = X2Stream.Decode.X2ap.CauseRadioNetwork;

namespace X2Stream.Aggregate.Links;

/// <summary>Keeps a shard's open attempts by identity, link and deadline, and sends each one on as it ends.</summary>
internal sealed class OpenAttempts
{
    public const int None = -1;

    // Beyond the free size a link may keep only its quota open. Eight candidates for a UE are the standard's limit.
    private const int FreeSize = 100_000, QuotaPerLink = 256, Limit = 4_000_000, MostAlike = 32;

    /// <summary>HANDOVER SUCCESS may still follow a CONDITIONAL HANDOVER CANCEL (8.2.5.2).</summary>
    private const long WithdrawalDelay = 2 * AnalysisSettings.Second;

    private readonly Pool<OpenAttempt> _pool = new();
    private readonly FlatMap<long, int> _oldestAlike = new();
    private readonly DeadlineQueues _deadlines;
    private readonly LinkContext _context;

    public OpenAttempts(LinkContext context)
    {
        _context = context;
        _deadlines = new DeadlineQueues(_pool);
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
    /// Opens an attempt now. Over a limit it ends at once as unknown, so that the request still has its row.
    /// </summary>
    public void Open(ref Link link, int side, bool addition, in HandoverEvent request)
    {
        int number = _pool.Add(), alike = 0;
        ref OpenAttempt attempt = ref _pool[number];
        attempt.Handover = request;
        attempt.Handover.Attempt.Start = _context.Now;
        (attempt.Link, attempt.Side, attempt.IsAddition) = (link.Number, (byte)side, addition);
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
        _deadlines.Add(number, Timer.Prepare, _context.Now + _context.Settings.PrepareTimeout);
        Touched?.Invoke(number);
        int quota = link.HasHeard(side ^ 1) ? QuotaPerLink : 1;
        if (alike >= MostAlike || (Count > FreeSize && (link.OpenAttempts > quota || Count > Limit)))
        {
            _context.Counters[Counter.OpenAttemptLimit]++;
            End(number, Outcome.Unknown, _context.Now);
        }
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
            : MissedTraffic(open) ? Outcome.Unknown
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

    public void Transfer(StateTransfer state)
    {
        _pool.Transfer(state);
        _oldestAlike.Transfer(state);
        _deadlines.Transfer(state);
    }

    private static long KeyOf(int link, int side, bool addition, uint oldId) =>
        ((long)link << 34) | ((long)side << 33) | (addition ? 1L << 32 : 0) | oldId;

    private static long KeyOf(in OpenAttempt attempt) =>
        KeyOf(attempt.Link, attempt.Side, attempt.IsAddition, attempt.Handover.Attempt.OldId);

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
        long start = open.Handover.Attempt.Start;
        return link.LastLoss[open.Side ^ 1] > start || _context.LastGap >= start
            || (open.IsAddition && open.IsAcknowledged
            && link.LastLoss[open.Side] > open.Handover.Attempt.AcknowledgeTime);
    }

    private void End(int number, Outcome outcome, long time, Cause cause = default)
    {
        ref OpenAttempt open = ref _pool[number];
        ref Attempt attempt = ref open.Handover.Attempt;
        ref Link link = ref _context.Links[open.Link];
        (attempt.Outcome, attempt.FailureCause) = (outcome, cause);
        attempt.Flags |= MissedTraffic(open) ? AttemptFlags.ProbeLoss : 0;
        if (open.IsAddition)
        {
            var addition = new AdditionEvent { Attempt = attempt, Gnb = link.Peers[open.Side ^ 1].Gnb };
            _context.Outbox.Send(attempt.Source.IsNone ? link.Group : attempt.Source.Group, time, link.Id, addition);
        }
        else
        {
            _context.Outbox.Send(attempt.Group, time, link.Id, open.Handover);
        }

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

        _deadlines.Remove(open);
        _pool.Free(number);
    }
}
