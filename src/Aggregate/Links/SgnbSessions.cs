using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Traces;
using X2Stream.Decode.Readers;

namespace X2Stream.Aggregate.Links;

/// <summary>A session by its link, the side that is its master eNB, and the UE's ID there.</summary>
internal readonly record struct SessionKey(long Link, int Master, uint MenbId);

internal sealed class SgnbSessionsState
{
    /// <summary>When sessions that are too old are next looked for.</summary>
    public long NextSweep = long.MinValue;

    public FlatMap<SessionKey, SgnbSessionEvent> Open { get; init; } = new();

    /// <summary>For each release, until when its last usage report is waited for.</summary>
    public Queue<Due<SessionKey>> Deadlines { get; init; } = [];
}

/// <summary>
/// Follows a UE's SgNB from the completed addition to its release (8.7.9, 8.7.10), and on to the UE CONTEXT RELEASE,
/// since the last usage report comes between the two. Methods take the master eNB's side.
/// </summary>
internal sealed class SgnbSessions(LinkContext context, Message message, SgnbSessionsState state)
{
    /// <summary>A session that is older has lost its release, to a reset or to the probe.</summary>
    private const long LongestSession = 24 * SweepPeriod, SweepPeriod = 60 * AnalysisSettings.Minute;

    private readonly FlatMap<SessionKey, SgnbSessionEvent> _open = context.Memory.Track(state.Open);
    private readonly TimerQueue<SessionKey> _deadlines =
        context.Memory.Track(new TimerQueue<SessionKey>(state.Deadlines));

    public long NextDeadline => _deadlines.Next;

    public void Begin(in Link link, int master, in Attempt addition)
    {
        var key = new SessionKey(link.Id, master, addition.OldId);
        if (_open.Find(key) is >= 0 and var earlier)
        {
            End(earlier, context.Now);
        }

        if (link.IsTwoWay && !TracedLinks.IsCopy(link.Id)
            && context.Memory.TryEnter(_open, key, link.Origin, Counter.SessionLimit, out int entry))
        {
            _open[entry].Value = new SgnbSessionEvent
            {
                Start = context.Now,
                Anchor = addition.Source,
                Sender = addition.Sender,
                Gnb = link.Peers[master ^ 1].Gnb,
                MenbId = addition.OldId,
                SgnbId = addition.NewId,
            };
        }
    }

    /// <summary>Only the first release counts, where those of both ends cross.</summary>
    public void Release(in Link link, int master, Releaser by)
    {
        if (Find(link, master, message.Ids.Endc) is >= 0 and var entry && _open[entry].Value.ReleasedBy is null)
        {
            ref SgnbSessionEvent session = ref _open[entry].Value;
            (session.End, session.ReleaseCause, session.ReleasedBy) = (context.Now, message.Cause, by);
            _deadlines.Add(context.Now + context.Settings.ExecuteTimeout, _open[entry].Key);
        }
    }

    /// <summary>The en-gNB refuses the master's release, so the session goes on (8.7.9.3).</summary>
    public void Keep(in Link link, int master)
    {
        if (Find(link, master, message.Ids.Endc) is >= 0 and var entry
            && _open[entry].Value.ReleasedBy == Releaser.Menb)
        {
            (_open[entry].Value.ReleaseCause, _open[entry].Value.ReleasedBy) = (default, null);
        }
    }

    public bool AddUsage(in Link link, int master)
    {
        int entry = Find(link, master, message.Ids.Endc);
        if (entry >= 0)
        {
            ref DataVolume? usage = ref _open[entry].Value.Usage;
            usage = usage.GetValueOrDefault().Plus((ulong)message.Usage.Uplink, (ulong)message.Usage.Downlink);
        }

        return entry >= 0;
    }

    /// <summary>After a change of SgNB that the en-gNB asked for (8.7.11), this is the only release.</summary>
    public bool ReleaseContext(in Link link, int master, EndcUe ue)
    {
        int entry = Find(link, master, ue);
        if (entry >= 0)
        {
            ref SgnbSessionEvent session = ref _open[entry].Value;
            session.End = session.ReleasedBy is null ? context.Now : session.End;
            Send(entry, context.Now);
        }

        return entry >= 0;
    }

    /// <summary>Ends the released sessions whose deadline is that time or earlier.</summary>
    public void TimeOutAt(long time)
    {
        while (_deadlines.TryTake(time, out Due<SessionKey> due))
        {
            if (_open.Find(due.Key) is >= 0 and var entry && _open[entry].Value is { ReleasedBy: not null } session
                && session.End + context.Settings.ExecuteTimeout <= due.Time)
            {
                Send(entry, due.Time);
            }
        }
    }

    /// <summary>Once an hour, forgets the sessions that are too old.</summary>
    public void Sweep(long time)
    {
        if (time < state.NextSweep)
        {
            return;
        }

        state.NextSweep = AnalysisSettings.Floor(time, SweepPeriod) + SweepPeriod;
        for (var sessions = _open.GetEnumerator(); sessions.MoveNext();)
        {
            if (sessions.Current.Value is { ReleasedBy: null } session && session.Start < time - LongestSession)
            {
                End(sessions.Number, time);
            }
        }
    }

    /// <summary>The capture has ended. The sessions that go on have no row.</summary>
    public void EndReleased(long time)
    {
        while (_deadlines.TryTake(long.MaxValue, out Due<SessionKey> due))
        {
            if (_open.Find(due.Key) is >= 0 and var entry && _open[entry].Value.ReleasedBy is not null)
            {
                Send(entry, time);
            }
        }
    }

    /// <summary>Forgets the released sessions, whose rows may have been written before a crash.</summary>
    public void DropReleased()
    {
        foreach (ref var entry in _open)
        {
            if (entry.Value.ReleasedBy is not null)
            {
                context.Counters[Counter.AttemptsLostInCrash]++;
                _open.Remove(entry.Key);
            }
        }
    }

    private int Find(in Link link, int master, EndcUe ue) =>
        _open.Find(new SessionKey(link.Id, master, ue.MenbId)) is >= 0 and var entry
            && (ue.SgnbId is null || ue.SgnbId == _open[entry].Value.SgnbId) ? entry : -1;

    /// <summary>Without a release its end is unknown, so it is counted and has no row.</summary>
    private void End(int entry, long time)
    {
        if (_open[entry].Value.ReleasedBy is null)
        {
            context.Counters[Counter.SessionsWithoutRelease]++;
            _open.Remove(_open[entry].Key);
        }
        else
        {
            Send(entry, time);
        }
    }

    private void Send(int entry, long time)
    {
        (SessionKey key, SgnbSessionEvent session) = (_open[entry].Key, _open[entry].Value);
        int link = context.Links.Find(key.Link);
        session.HasProbeLoss = link < 0 || context.MayHaveMissed(context.Links[link], key.Master ^ 1, session.Start);
        EnbGroup owner = session.Anchor.IsNone ? new EnbGroup(key.Link) : session.Anchor.Group;
        context.Events.Send(owner, time, key.Link, session);
        _open.Remove(key);
    }
}
