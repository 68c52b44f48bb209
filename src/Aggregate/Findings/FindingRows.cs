using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Findings;

/// <summary>Gives findings their columns and their severity, and writes the rows of those that are not muted.</summary>
internal sealed class FindingRows(StageContext stage)
{
    /// <summary>A major finding is critical where surely more than this share is lost.</summary>
    private const double CriticalShare = 0.3;

    public void Open(in Window window, Finding finding, Rule rule, Description description)
    {
        Subject subject = finding.Key.Subject;
        finding.Cell = subject.Cell;
        finding.OtherCell = description.Suspect.IsNone ? subject.OtherCell : description.Suspect;
        finding.Enb = finding.Cell.IsNone ? subject.Enb : stage.Names.NodeOf(finding.Cell);
        finding.OtherEnb = finding.OtherCell.IsNone ? subject.OtherEnb : stage.Names.NodeOf(finding.OtherCell);
        finding.IsMuted = stage.Settings.Findings.Mutes(finding);
        Update(window, finding, rule, description, opens: true);
    }

    /// <summary>An earlier release has given it its columns.</summary>
    public void OpenInherited(Finding finding)
    {
        finding.OtherEnb = finding.OtherEnb.IsNone ? stage.Names.NodeOf(finding.OtherCell) : finding.OtherEnb;
        finding.IsMuted = stage.Settings.Findings.Mutes(finding);
        WriteOpening(finding);
    }

    public void Update(in Window window, Finding finding, Rule rule, Description description, bool opens = false)
    {
        description.Figures["span_s"] = (window.End - finding.Start) / AnalysisSettings.Second;
        (finding.Title, finding.Text, finding.Check) = (description.Title, description.Text, description.Check);
        finding.Figures = description.Figures.ToJsonString();
        finding.Severity = SeverityOf(description.Severity ?? rule.Severity, finding.Evidence);
        if (opens)
        {
            WriteOpening(window, finding);
        }

        if (!finding.IsMuted)
        {
            stage.Write(HealthTables.FindingEvidence, window, finding, finding.Unwritten);
        }

        finding.Unwritten = default;
    }

    public void Close(in Window window, Finding finding, string why, Finding? root = null)
    {
        foreach (Finding closed in finding.Duplicates.Prepend(finding).Where(each => each.IsOpen && !each.IsMuted))
        {
            long? id = root is { IsMuted: false } ? root.Id : null;
            stage.Write(
                HealthTables.Findings, new(window.End, FindingState.Closed, closed, $"{why}: {closed.Title}.", id));
        }
    }

    /// <summary>After a restart, which may have come with other settings.</summary>
    public void ApplyMutes(in Window window, Finding finding)
    {
        bool wasMuted = finding.IsMuted, isMuted = stage.Settings.Findings.Mutes(finding);
        if (isMuted && !wasMuted)
        {
            Close(window, finding, "Muted");
            finding.Duplicates.Clear();
        }

        finding.IsMuted = isMuted;
        if (wasMuted && !isMuted)
        {
            WriteOpening(window, finding);
        }
    }

    private Severity SeverityOf(Severity usual, Evidence evidence)
    {
        bool isGreat = evidence.Harm >= stage.Settings.Findings[FindingSettings.GreatHarm]
            || (usual == Severity.Major && evidence is { Harm: > 0, Total: > 0 }
                && Confidence.Lower(evidence.Affected, evidence.Total) > CriticalShare);
        return isGreat && usual < Severity.Critical ? usual + 1 : usual;
    }

    private void WriteOpening(in Window window, Finding finding)
    {
        finding.Opened = window.End;
        finding.Id = Hashing.Mix(Hashing.Mix(window.End, (long)finding.Kind), finding.Key.Subject.Hash) >>> 1;
        WriteOpening(finding);
    }

    private void WriteOpening(Finding finding)
    {
        if (!finding.IsMuted)
        {
            stage.Write(HealthTables.Findings, new(finding.Opened, FindingState.Opened, finding, finding.Text));
        }
    }
}
