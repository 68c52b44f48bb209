using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;
using X2Stream.Decode.Readers;

namespace X2Stream.Aggregate.Links;

/// <summary>A request by its link and its two cells, of which the first tells its direction.</summary>
internal readonly record struct ChangeKey(long Link, CellId Cell, CellId Neighbour);

internal readonly record struct OpenChange(long Start, MobilityChangeInfo Request, int Side);

internal sealed class MobilityChangesState
{
    public FlatMap<ChangeKey, OpenChange> Open { get; init; } = new();

    public Queue<Due<ChangeKey>> Deadlines { get; init; } = [];
}

/// <summary>Matches each MOBILITY CHANGE REQUEST (8.3.8) with its answer. Methods take the sender's side.</summary>
internal sealed class MobilityChanges(LinkContext context, Message message, MobilityChangesState state)
{
    private readonly FlatMap<ChangeKey, OpenChange> _open = context.Memory.Track(state.Open);
    private readonly TimerQueue<ChangeKey> _deadlines =
        context.Memory.Track(new TimerQueue<ChangeKey>(state.Deadlines));

    public long NextDeadline => _deadlines.Next;

    public bool Request(ref Link link, int side)
    {
        ChangeKey key = KeyOf(link);
        link.Infer(side, key.Cell);
        link.Infer(side ^ 1, key.Neighbour);
        if (_open.Find(key) is >= 0 and var earlier)
        {
            TimeOut(earlier, context.Now);
        }

        var open = new OpenChange(context.Now, message.MobilityChange, side);
        if (context.Memory.Admits(link.Origin, Counter.OpenAttemptLimit))
        {
            _open.GetOrAdd(key) = open;
            _deadlines.Add(context.Now + context.Settings.PrepareTimeout, key);
        }
        else
        {
            End(key, open, context.Now, new() { Outcome = ChangeOutcome.Unknown });
        }

        return true;
    }

    public bool Answer(in Link link, int side, ChangeOutcome outcome)
    {
        ChangeKey key = KeyOf(link);
        int entry = _open.Find(key);
        bool matches = entry >= 0 && _open[entry].Value.Side != side;
        if (matches)
        {
            End(key, _open[entry].Value, context.Now,
                new() { Outcome = outcome, FailureCause = message.Cause, AcceptedRange = message.AcceptedRange });
        }

        return matches;
    }

    /// <summary>Ends the requests whose deadline is that time or earlier.</summary>
    public void TimeOutAt(long time)
    {
        while (_deadlines.TryTake(time, out Due<ChangeKey> due))
        {
            if (_open.Find(due.Key) is >= 0 and var entry
                && _open[entry].Value.Start + context.Settings.PrepareTimeout <= due.Time)
            {
                TimeOut(entry, due.Time);
            }
        }
    }

    /// <summary>The capture has ended.</summary>
    public void EndAll(long time)
    {
        foreach (ref var entry in _open)
        {
            End(entry.Key, entry.Value, time, new() { Outcome = ChangeOutcome.Unknown });
        }
    }

    /// <summary>Forgets every request without a row.</summary>
    public void DropAll()
    {
        context.Counters[Counter.AttemptsLostInCrash] += _open.Count;
        _open.Clear();
    }

    private ChangeKey KeyOf(in Link link) =>
        new(link.Id, message.MobilityChange.Cell, message.MobilityChange.Neighbour);

    private void TimeOut(int entry, long time)
    {
        (ChangeKey key, OpenChange open) = (_open[entry].Key, _open[entry].Value);
        int link = context.Links.Find(key.Link);
        bool isSure = link >= 0 && context.Links[link].IsTwoWay
            && !context.State.Traces.HasEnded(context.Links[link], time)
            && !context.MayHaveMissed(context.Links[link], open.Side ^ 1, open.Start);
        End(key, open, time, new() { Outcome = isSure ? ChangeOutcome.Timeout : ChangeOutcome.Unknown });
    }

    private void End(ChangeKey key, OpenChange open, long time, MobilityChangeEvent ended)
    {
        context.Events.Send(key.Cell.Group, time, key.Link, ended with { Start = open.Start, Request = open.Request });
        _open.Remove(key);
    }
}
