using X2Stream.Decode.X2ap;
using X2Stream.Simulate.Messages;
using X2Stream.Simulate.Network;
using X2Stream.Simulate.Timing;

namespace X2Stream.Simulate.Procedures;

/// <summary>The script of a UE's time at an en-gNB: addition, modification and release (8.7.4 to 8.7.10).</summary>
internal sealed class DualConnectivity(World world)
{
    private const double SilentShare = 0.001, RejectedShare = 0.015, RefusedShare = 0.003, LostShare = 0.005;
    private const double ModifiedShare = 0.3, ModificationRefusedShare = 0.03, DroppedShare = 0.02, IdleShare = 0.25;

    private static readonly CauseValue NoRoom = Causes.Radio(CauseRadioNetwork.NoRadioResourcesAvailable);
    private static readonly CauseValue RadioFailure =
        Causes.Radio(CauseRadioNetwork.FailureInTheRadioInterfaceProcedure);
    private static readonly CauseValue ScgMobility = Causes.Radio(CauseRadioNetwork.SCGMobility);
    private static readonly CauseValue McgMobility = Causes.Radio(CauseRadioNetwork.MCGMobility);
    private static readonly CauseValue Inactivity = Causes.Radio(CauseRadioNetwork.UserInactivity);
    private static readonly CauseValue Optimisation = Causes.Radio(CauseRadioNetwork.ResourceOptimisation);

    private readonly Dice _dice = world.Dice;
    private uint _lastSgnbUeId;

    /// <summary>It is over before the UE's stay of at least three seconds is.</summary>
    public IEnumerator<long> Session(Link link, Cell anchor, UeProfile profile, long stayUs)
    {
        if (!link.IsUp)
        {
            yield break;
        }

        var addition = new Addition(world, link, anchor);
        var messages = new EndcMessages(anchor.Enb.TakeUeId(), ++_lastSgnbUeId);
        addition.SendFromSource(messages.AdditionRequest(anchor, profile));
        yield return _dice.Milliseconds(8, 25);
        if (!Answer(addition, messages, profile))
        {
            yield break;
        }

        yield return _dice.Milliseconds(25, 70);
        if (!Reconfigure(addition, messages))
        {
            yield break;
        }

        bool releasedEarly = addition.Outcome is null;
        long halfUs = releasedEarly ? 0 : (stayUs - (2 * Scheduler.Second)) / 2;
        yield return halfUs;
        if (!releasedEarly && _dice.Chance(ModifiedShare))
        {
            bool bySgnb = _dice.Chance(0.5);
            Send(addition, bySgnb, messages.Modification(bySgnb, bySgnb ? ScgMobility : Optimisation));
            yield return _dice.Milliseconds(8, 40);
            bool refused = !bySgnb && _dice.Chance(ModificationRefusedShare);
            Send(addition, !bySgnb, refused ? messages.ModificationReject(NoRoom) : messages.ModificationDone(bySgnb));
        }

        yield return halfUs;
        CauseValue cause = releasedEarly || _dice.Chance(DroppedShare + anchor.DroppedSessionShare) ? Causes.UeLost
            : _dice.Chance(IdleShare) ? Inactivity
            : McgMobility;
        bool required = !releasedEarly && cause != McgMobility;
        Send(addition, required, messages.Release(required, cause));
        addition.End(Outcome.Cancelled, cause);
        yield return _dice.Milliseconds(3, 10);
        Send(addition, !required, messages.ReleaseDone(required));
        yield return _dice.Milliseconds(10, 40);
        addition.SendFromSource(messages.ContextRelease());
    }

    private static void Send(Addition addition, bool fromSgnb, byte[] message)
    {
        if (fromSgnb)
        {
            addition.SendFromTarget(message);
        }
        else
        {
            addition.SendFromSource(message);
        }
    }

    /// <summary>Returns whether the en-gNB acknowledged.</summary>
    private bool Answer(Addition addition, EndcMessages messages, UeProfile profile)
    {
        if (_dice.Chance(SilentShare))
        {
            addition.FallSilent();
        }
        else if (_dice.Chance((RejectedShare * addition.Source.Load) + addition.Source.RejectedAdditionShare))
        {
            addition.SendFromTarget(messages.AdditionReject(NoRoom));
            addition.End(Outcome.Rejected, NoRoom);
        }
        else
        {
            addition.Acknowledge(messages.AdditionAcknowledge(profile));
        }

        return addition.AcknowledgedUs is not null;
    }

    /// <summary>
    /// Returns whether a release follows. The addition stays open where the UE is lost before it answers.
    /// </summary>
    private bool Reconfigure(Addition addition, EndcMessages messages)
    {
        if (_dice.Chance(SilentShare))
        {
            addition.FallSilent();
            return false;
        }

        CauseValue? refusal = _dice.Chance(RefusedShare) ? RadioFailure : null;
        if (refusal is not null || !_dice.Chance(LostShare))
        {
            addition.SendFromSource(messages.ReconfigurationComplete(refusal));
            addition.End(refusal is null ? Outcome.Completed : Outcome.Cancelled, refusal);
        }

        return refusal is null;
    }

    private sealed class Addition(World world, Link link, Cell anchor) : Attempt(world, link, anchor)
    {
        protected override void Record() => World.Truth?.SgnbAddition(this);
    }
}
