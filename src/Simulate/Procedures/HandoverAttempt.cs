using X2Stream.Decode.X2ap;
using X2Stream.Simulate.Messages;
using X2Stream.Simulate.Network;

namespace X2Stream.Simulate.Procedures;

/// <summary>One HANDOVER REQUEST for a UE as it is now.</summary>
internal sealed class HandoverAttempt(World world, Ue ue, Relation relation) : Attempt(world, relation.Link!, ue.Cell)
{
    private const int PingPongTenths = 20;

    public Cell Target => relation.Target;

    public UeProfile Profile { get; } = ue.Profile;

    public long MmeUeId { get; } = ue.MmeUeId;

    public required int OldId { get; init; }

    public int? NewId { get; private set; }

    public int? BearersAdmitted { get; private set; }

    public CauseValue RequestCause { get; init; } = Causes.RadioReasons;

    public bool IsConditional { get; init; }

    public bool IsDaps => Profile.UsesDaps && !IsConditional;

    /// <summary>Whether the UE goes back to its last cell after a stay that the source tells as at most 2 s.</summary>
    public bool TurnsBack { get; } = ue.History[0].Cell == relation.Target
        && Visit.ToldTenths(ue.Cell, world.Clock.NowUs - ue.ArrivedUs) <= PingPongTenths;

    protected override (Cell? Cell, long Ue) Traced => (Target, MmeUeId);

    public void Request(Ue requested, HandoverAttempt? replaced = null)
    {
        World.Traces?.Report(Source, Target, MmeUeId);
        SendFromSource(
            HandoverMessages.Request(this, requested, World.Clock.NowUs - requested.ArrivedUs, replaced?.NewId));
    }

    /// <summary>A loaded target now and then leaves out the last of several bearers.</summary>
    public void Acknowledge(int? newId = null)
    {
        int bearers = Profile.Bearers.Length;
        NewId = newId ?? Target.Enb.TakeUeId();
        BearersAdmitted =
            bearers > 1 && World.Dice.Chance(relation.RefusesBearers ? 1 : 0.04 * Target.Load) ? bearers - 1 : bearers;
        Acknowledge(HandoverMessages.Acknowledge(this));
    }

    public void Reject(CauseValue cause)
    {
        SendFromTarget(HandoverMessages.Failure(this, cause));
        End(Procedures.Outcome.Rejected, cause);
    }

    /// <summary>The cancel of a preparation that the UE did not need is no failure.</summary>
    public void Cancel(CauseValue cause, bool unused = false)
    {
        SendFromSource(HandoverMessages.Cancel(this, cause));
        End(unused ? Procedures.Outcome.Unused : Procedures.Outcome.Cancelled, unused ? null : cause);
    }

    protected override void Record() => World.Truth?.Handover(this);
}
