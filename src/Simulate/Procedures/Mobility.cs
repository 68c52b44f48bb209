using X2Stream.Simulate.Messages;
using X2Stream.Simulate.Network;
using X2Stream.Simulate.Timing;

namespace X2Stream.Simulate.Procedures;

/// <summary>Walks the UEs from cell to cell, and decides by which procedure each move is made.</summary>
internal sealed class Mobility(World world)
{
    private const int ProfileCount = 200;
    private const double ShortestStaySeconds = 3, MeanExtraStaySeconds = 17, LongestStaySeconds = 120;
    private const double TooLateShare = 0.002, ConditionalShare = 0.5, SeveralEnbsShare = 0.015;
    private const long ConnectionUs = 900 * Scheduler.Second;

    private readonly Dice _dice = world.Dice;
    private readonly Handovers _handovers = new(world);
    private readonly ConditionalHandovers _conditionals = new(world);
    private readonly RadioLinkFailures _radioLinkFailures = new(world);
    private readonly DualConnectivity _dualConnectivity = new(world);

    private readonly UeProfile[] _profiles =
        [.. Enumerable.Range(0, ProfileCount).Select(index => new UeProfile(index, world.Dice))];

    private uint _lastMmeUeId = 1_000_000;

    public void AddUe(Cell cell)
    {
        var ue = new Ue(this, cell, _dice.Pick(_profiles), ++_lastMmeUeId) { ArrivedUs = -StayUs() };
        double seconds = _dice.Exponential(ShortestStaySeconds + MeanExtraStaySeconds) * world.Options.Slowness;
        world.Clock.Start(ue, (long)(seconds * Scheduler.Second));
    }

    /// <summary>Goes on with the UE's procedure or begins its next move; returns the pause after that.</summary>
    public long Step(Ue ue)
    {
        if (ue is { Procedure: null, WayBack: null } && world.Activity < 1 && !_dice.Chance(world.Activity))
        {
            return StayUs();
        }

        ue.Procedure ??= BeginMove(ue);
        if (ue.Procedure?.MoveNext() == true)
        {
            return ue.Procedure.Current;
        }

        ue.Procedure = null;
        if (ue.WayBack is not null)
        {
            return _dice.Seconds(0.3, 1.9);
        }

        long stayUs = StayUs();
        if (ue.Profile.UsesEndc && ue.Cell.Enb.GnbLink is { } link && !IsAsleep(ue.Cell))
        {
            world.Clock.Start(
                _dualConnectivity.Session(link, ue.Cell, ue.Profile, stayUs), _dice.Milliseconds(200, 900));
        }

        return stayUs;
    }

    private IEnumerator<long>? BeginMove(Ue ue)
    {
        bool hurried = ue.WayBack is not null;
        Relation relation = ue.WayBack ?? PickRelation(ue.Cell);
        ue.WayBack = null;
        if (!hurried && world.Clock.NowUs - ue.ConnectedUs > ConnectionUs)
        {
            (ue.MmeUeId, ue.ConnectedUs) = (++_lastMmeUeId, world.Clock.NowUs);
        }

        if (relation.Link is not { IsUp: true } || IsAsleep(ue.Cell) || IsAsleep(relation.Target))
        {
            ue.MoveTo(relation.Target, world.Clock.NowUs);
            return null;
        }

        if (!relation.IsListed || _dice.Chance(TooLateShare + relation.LossShare))
        {
            return _radioLinkFailures.TooLate(ue, relation);
        }

        if (relation.RefusedCandidateShare > 0 && _dice.Chance(relation.RefusedCandidateShare))
        {
            return _conditionals.Refused(ue, relation);
        }

        bool conditional = ue.Profile.UsesCho && _dice.Chance(ConditionalShare);
        if (!hurried && (conditional || _dice.Chance(SeveralEnbsShare)) && IsHealthy(relation)
            && PickRelation(ue.Cell) is var second && second != relation && IsHealthy(second))
        {
            if (conditional)
            {
                return _conditionals.WithTwoCandidates(ue, relation, second);
            }

            if (second.Link != relation.Link)
            {
                return _handovers.PreparedAtTwoEnbs(ue, relation, second);
            }
        }

        return _handovers.Ordinary(ue, relation);
    }

    private bool IsHealthy(Relation relation) => !IsAsleep(relation.Target)
        && relation is { Fault: null, RefusedCandidateShare: 0, IsListed: true, Link.IsUp: true };

    private bool IsAsleep(Cell cell) => world.Clock.NowUs >= cell.SleepsFromUs;

    private Relation PickRelation(Cell cell)
    {
        double left = _dice.Share() * cell.Weight;
        foreach (Relation relation in cell.Relations)
        {
            if ((left -= relation.Weight) < 0)
            {
                return relation;
            }
        }

        return cell.Relations[0];
    }

    private long StayUs() => (long)(Scheduler.Second * world.Options.Slowness
        * Math.Min(ShortestStaySeconds + _dice.Exponential(MeanExtraStaySeconds), LongestStaySeconds));
}
