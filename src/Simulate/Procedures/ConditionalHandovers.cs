using X2Stream.Simulate.Messages;
using X2Stream.Simulate.Network;
using X2Stream.Simulate.Timing;

namespace X2Stream.Simulate.Procedures;

/// <summary>The script of a conditional handover (8.2.1, 8.2.5, 8.2.6).</summary>
internal sealed class ConditionalHandovers(World world)
{
    private const double RejectedShare = 0.03, ReplacedShare = 0.08, WithdrawnShare = 0.05, StaysShare = 0.12;

    // A HANDOVER SUCCESS may cross a CONDITIONAL HANDOVER CANCEL, so the cancel takes effect only after this.
    private const long WithdrawalDelayUs = 2 * Scheduler.Second;

    private readonly Dice _dice = world.Dice;

    /// <summary>The UE goes to the first candidate or stays. The two may be cells of one eNB.</summary>
    public IEnumerator<long> WithTwoCandidates(Ue ue, Relation relation, Relation spareRelation)
    {
        int oldId = ue.Cell.Enb.TakeUeId();
        HandoverAttempt chosen = Request(ue, relation, oldId), spare = Request(ue, spareRelation, oldId);
        yield return _dice.Milliseconds(8, 20);
        chosen.Acknowledge();
        yield return _dice.Milliseconds(1, 5);
        if (_dice.Chance(RejectedShare))
        {
            spare.Reject(Failure.NoRoom.Cause!);
        }
        else
        {
            spare.Acknowledge();
        }

        yield return _dice.Seconds(0.3, 2);
        if (chosen.Outcome is null && _dice.Chance(ReplacedShare))
        {
            HandoverAttempt replaced = chosen;
            replaced.End(Outcome.Unused);
            chosen = Request(ue, relation, oldId, replaced);
            yield return _dice.Milliseconds(8, 20);
            chosen.Acknowledge(replaced.NewId);
        }

        if (spare.Outcome is null && _dice.Chance(WithdrawnShare))
        {
            spare.SendFromTarget(HandoverMessages.ConditionalCancel(spare));
            yield return WithdrawalDelayUs;
            spare.End(Outcome.Unused);
        }

        yield return _dice.Seconds(0.2, 2);
        if (_dice.Chance(StaysShare))
        {
            chosen.Cancel(Causes.ProcedureCancelled, unused: true);
        }
        else
        {
            Succeed(chosen, spare);
            yield return _dice.Milliseconds(1, 4);
            chosen.SendFromSource(HandoverMessages.StatusTransfer(chosen));
            yield return _dice.Milliseconds(15, 40);
            chosen.SendFromTarget(HandoverMessages.ContextRelease(chosen));
            ue.MoveTo(chosen.Target, world.Clock.NowUs);
        }

        if (spare.Outcome is null)
        {
            spare.Cancel(Causes.ProcedureCancelled, unused: true);
        }
    }

    public IEnumerator<long> Refused(Ue ue, Relation relation)
    {
        HandoverAttempt attempt = Request(ue, relation, ue.Cell.Enb.TakeUeId());
        yield return _dice.Milliseconds(8, 20);
        attempt.Reject(Causes.Radio(Decode.X2ap.CauseRadioNetwork.HoTargetNotAllowed));
    }

    private static void Succeed(HandoverAttempt chosen, HandoverAttempt spare)
    {
        chosen.SendFromTarget(HandoverMessages.Success(chosen));
        chosen.End(Outcome.Completed);
        if (spare.Link == chosen.Link)
        {
            // The target drops its other candidates by itself.
            spare.End(Outcome.Unused);
        }
    }

    private HandoverAttempt Request(Ue ue, Relation relation, int oldId, HandoverAttempt? replaced = null)
    {
        var attempt = new HandoverAttempt(world, ue, relation) { OldId = oldId, IsConditional = true };
        attempt.Request(ue, replaced);
        return attempt;
    }
}
