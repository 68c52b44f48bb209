namespace X2Stream.Aggregate.Tests;

/// <summary>Traffic by the minute, each attempt with a UE of its own unless one is named.</summary>
public abstract class FindingScenario : Scenario
{
    internal const string Turn = "time state kind cell other_cell", Opening = "state kind enb cell other_cell";

    private int _ues;

    internal static Node NodeOf(Cell cell) => Macro(cell.Eci >> 8);

    /// <summary>A handover that completes, or is rejected for a cause.</summary>
    internal void Move(double time, Cell source, Cell target, CauseRadioNetwork? refusal = null, int? ue = null)
    {
        int id = ++_ues % 4096;
        byte[] request = Request(id, source, target, Ue(ue ?? (1000 + _ues)));
        if (refusal is { } cause)
        {
            Send(time, NodeOf(source), NodeOf(target), request);
            Send(time + 0.01, NodeOf(target), NodeOf(source), Refusal(id, cause));
        }
        else
        {
            HandOver(time, NodeOf(source), NodeOf(target), id, id, request);
        }
    }

    /// <summary>So many attempts in each minute from the first up to the end, of which so many fail.</summary>
    internal void Flow(
        int first, int end, Cell source, Cell target, int attempts, int failed = 0,
        CauseRadioNetwork cause = CellNotAvailable)
    {
        for (int i = first * attempts; i < end * attempts; i++)
        {
            Move(1 + (60 * (i / attempts)) + (50.0 * (i % attempts) / attempts), source, target,
                i % attempts < failed ? cause : null);
        }
    }

    internal void Tune(string[] thresholds = null, string[] mutes = null) =>
        Settings = Settings with { Findings = new(thresholds ?? [], mutes ?? []) };
}
