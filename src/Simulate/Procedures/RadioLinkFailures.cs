using X2Stream.Simulate.Messages;
using X2Stream.Simulate.Network;

namespace X2Stream.Simulate.Procedures;

/// <summary>The scripts of UEs that lose their cell and come back in another eNB's (8.3.9, 8.3.10).</summary>
internal sealed class RadioLinkFailures(World world)
{
    /// <summary>The UE was never sent to the cell where it comes back.</summary>
    public IEnumerator<long> TooLate(Ue ue, Relation relation)
    {
        yield return world.Dice.Seconds(0.5, 1.5);
        ComeBack(ue, relation);
    }

    /// <summary>The UE loses the target just after a handover, and the target tells the source.</summary>
    public IEnumerator<long> AfterHandover(Ue ue, HandoverAttempt attempt, Cell comesBackIn)
    {
        yield return world.Dice.Seconds(0.3, 1.2);
        bool indicated = ComeBack(ue, attempt.Target.RelationTo(comesBackIn)!);
        yield return world.Dice.Milliseconds(3, 10);
        if (indicated && attempt.Link.IsUp)
        {
            Cell? third = comesBackIn == attempt.Source ? null : comesBackIn;
            byte[] report = HandoverMessages.Report(attempt, third);
            attempt.Link.Send(attempt.Link.SideOf(attempt.Target.Enb), report);
            world.Traces?.X2ap(attempt.Target, attempt.Source, ue.MmeUeId, report);
            world.Truth?.MobilityFailure(
                third is null ? "too_early" : "wrong_cell", attempt.Source, attempt.Target, third);
        }
    }

    private bool ComeBack(Ue ue, Relation relation)
    {
        Cell lost = ue.Cell, found = relation.Target;
        ue.MoveTo(found, world.Clock.NowUs);
        if (relation.Link is not { IsUp: true } link)
        {
            return false;
        }

        byte[] indication = HandoverMessages.RlfIndication(lost, found, ue.MmeUeId, world.Dice);
        link.Send(link.SideOf(found.Enb), indication);
        world.Traces?.X2ap(found, lost, ue.MmeUeId, indication);
        world.Truth?.MobilityFailure("rlf", null, lost, found);
        return true;
    }
}
