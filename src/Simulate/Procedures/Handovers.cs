using X2Stream.Decode.X2ap;
using X2Stream.Simulate.Faults;
using X2Stream.Simulate.Messages;
using X2Stream.Simulate.Network;
using X2Stream.Simulate.Timing;

namespace X2Stream.Simulate.Procedures;

/// <summary>The scripts of handovers that are not conditional (8.2.1 to 8.2.4).</summary>
internal sealed class Handovers(World world)
{
    private const double TooEarlyShare = 0.0008, WrongCellShare = 0.0006;

    private readonly Dice _dice = world.Dice;
    private readonly RadioLinkFailures _radioLinkFailures = new(world);

    public IEnumerator<long> Ordinary(Ue ue, Relation relation)
    {
        RelationFault? fault = relation.Fault is { } planted && world.Clock.NowUs >= planted.StartUs
            && _dice.Chance(planted.Share) ? planted : null;
        Failure? failure = fault?.Failure ?? (_dice.Chance(relation.FailureShare) ? _dice.Pick(Failure.Passing) : null);
        HandoverAttempt attempt = Request(ue, relation);
        yield return PrepareUs(relation.Target);

        if (failure is { Acknowledged: true } or null)
        {
            attempt.Acknowledge();
            yield return _dice.Milliseconds(1, 4);
            attempt.SendFromSource(HandoverMessages.StatusTransfer(attempt));
        }

        if (failure is not null)
        {
            // A source gives up only when its timer has run out.
            yield return failure.Outcome == Outcome.Cancelled ? _dice.Seconds(1, 2.5) : 0;
            Fail(attempt, failure);
            yield break;
        }

        yield return ExecuteUs();
        if (attempt.IsDaps)
        {
            // The source serves the UE until it hears that the target has it (8.2.5).
            attempt.SendFromTarget(HandoverMessages.Success(attempt));
            attempt.End(Outcome.Completed);
            yield return _dice.Milliseconds(10, 30);
        }

        Complete(attempt, ue);
        if ((fault?.ComesBackIn ?? PassingMishap(attempt)) is { } comesBackIn)
        {
            for (IEnumerator<long> rest = _radioLinkFailures.AfterHandover(ue, attempt, comesBackIn); rest.MoveNext();)
            {
                yield return rest.Current;
            }
        }
        else if (_dice.Chance(relation.ReturnShare))
        {
            ue.WayBack = relation.Target.RelationTo(attempt.Source);
        }
    }

    /// <summary>
    /// The source prepares a second eNB too, so that the UE could come back there, and then cancels it.
    /// </summary>
    public IEnumerator<long> PreparedAtTwoEnbs(Ue ue, Relation relation, Relation spareRelation)
    {
        HandoverAttempt attempt = Request(ue, relation), spare = Request(ue, spareRelation);
        yield return PrepareUs(relation.Target);
        attempt.Acknowledge();
        yield return _dice.Milliseconds(1, 4);
        spare.Acknowledge();
        attempt.SendFromSource(HandoverMessages.StatusTransfer(attempt));
        yield return ExecuteUs();
        Complete(attempt, ue);
        yield return _dice.Milliseconds(1, 3);
        spare.Cancel(Causes.ProcedureCancelled, unused: attempt.Outcome == Outcome.Completed);
    }

    private static void Fail(HandoverAttempt attempt, Failure failure)
    {
        switch (failure.Outcome)
        {
            case Outcome.Rejected:
                attempt.Reject(failure.Cause!);
                break;
            case Outcome.Cancelled:
                attempt.Cancel(failure.Cause!);
                break;
            default:
                attempt.FallSilent();
                break;
        }
    }

    private HandoverAttempt Request(Ue ue, Relation relation)
    {
        CauseValue cause = _dice.Chance(0.03) ? Causes.TimeCritical
            : _dice.Chance(0.3 * (ue.Cell.Load - 0.5)) ? Causes.ReduceLoad
            : Causes.RadioReasons;
        var attempt = new HandoverAttempt(world, ue, relation) { OldId = ue.Cell.Enb.TakeUeId(), RequestCause = cause };
        attempt.Request(ue);
        return attempt;
    }

    private void Complete(HandoverAttempt attempt, Ue ue)
    {
        attempt.SendFromTarget(HandoverMessages.ContextRelease(attempt));
        attempt.End(Outcome.Completed);
        ue.MoveTo(attempt.Target, world.Clock.NowUs);
    }

    /// <summary>Where the UE comes back, in the rare case that a healthy relation's handover does not last.</summary>
    private Cell? PassingMishap(HandoverAttempt attempt)
    {
        double luck = _dice.Share();
        if (luck >= TooEarlyShare + WrongCellShare)
        {
            return null;
        }

        Cell cell = luck < TooEarlyShare ? attempt.Source : _dice.Pick(attempt.Target.Relations).Target;
        return attempt.Target.Lists(cell) && cell.Enb != attempt.Target.Enb ? cell : null;
    }

    private long PrepareUs(Cell target) =>
        (long)((6 + (10 * target.Load) + _dice.Exponential(4)) * Scheduler.Millisecond);

    private long ExecuteUs() => (long)((35 + _dice.Between(0, 25) + _dice.Exponential(15)) * Scheduler.Millisecond);
}
