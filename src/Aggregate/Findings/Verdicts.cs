using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Topology;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Findings;

/// <summary>Sends detectors' verdicts to the neighbourhood that keeps the finding.</summary>
internal sealed class Verdicts(AnalysisSettings settings, StageOutput output, Names names)
{
    /// <summary>The most time that so many review periods cover.</summary>
    public long SpanOf(int periods) => periods * settings.ReviewPeriod;

    public void Send(in Window window, VerdictEvent verdict)
    {
        if (!verdict.Cell.IsNone)
        {
            verdict.Enb = names.NodeOf(verdict.Cell);
            verdict.OtherEnb = names.NodeOf(verdict.Other);
        }

        // Both cells of a pair may speak at one instant; the speaker in place of a link gives them an order.
        CellId keeper = FindingKey.Of(verdict).Cell;
        output.Events.Send(keeper.IsNone ? new EnbGroup(verdict.Subject) : keeper.Group, window.LastInstant,
            verdict.Cell.Code, verdict);
    }

    public void End(in Window window, FindingKind kind, CellId cell, CellId other = default, long subject = 0) =>
        Send(window, new VerdictEvent { Finding = kind, Cell = cell, Other = other, Subject = subject });
}
