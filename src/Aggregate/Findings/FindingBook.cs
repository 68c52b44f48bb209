using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Topology;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Findings;

/// <summary>
/// Opens a finding with its first verdict, and closes it when every detector that saw the fault sees it no more.
/// </summary>
internal sealed class FindingBook(AnalysisSettings settings, StageOutput output, Names names)
{
    private readonly FlatMap<FindingKey, Finding> _open = new();
    private readonly List<VerdictEvent> _verdicts = [];

    public Suspects Suspects { get; } = new();

    public void Add(in VerdictEvent verdict) => _verdicts.Add(verdict);

    public void Close(in Window window)
    {
        foreach (VerdictEvent verdict in _verdicts)
        {
            if (verdict.Begins && _open.GetOrAdd(FindingKey.Of(verdict)).Detectors++ == 0)
            {
                Open(verdict, window.End);
            }
        }

        foreach (VerdictEvent verdict in _verdicts)
        {
            if (!verdict.Begins && _open.Find(FindingKey.Of(verdict)) is >= 0 and var entry
                && --_open[entry].Value.Detectors == 0)
            {
                ref Finding finding = ref _open[entry].Value;
                Write(finding, window.End, FindingState.Closed,
                    FindingText.Closing(finding.Verdict, settings.Inventory), "{}");
                _open.Remove(_open[entry].Key);
            }
        }

        _verdicts.Clear();
        Suspects.Clear();
    }

    public void Transfer(StateTransfer state)
    {
        _open.Transfer(state);
        state.List(_verdicts);
        Suspects.Transfer(state);
    }

    private static Severity SeverityOf(in VerdictEvent verdict) => verdict.Finding switch
    {
        FindingKind.LowSuccessRate or FindingKind.SuccessRateDrop =>
            Confidence.Upper(verdict.Count, verdict.Total) < 0.7 ? Severity.Critical : Severity.Major,
        FindingKind.PciCollision => Severity.Critical,
        FindingKind.PingPong or FindingKind.OneWayNeighbour => Severity.Minor,
        _ => Severity.Major,
    };

    private void Open(VerdictEvent verdict, long time)
    {
        FindingKey key = FindingKey.Of(verdict);
        Suspect[] suspects = verdict.Finding == FindingKind.UplinkInterference
            ? Suspects.Of(verdict.Cell, verdict.Prbs)
            : [];
        if (suspects is [var first, ..])
        {
            (verdict.Other, verdict.OtherEnb) = (first.Cell, names.NodeOf(first.Cell));
        }

        ref Finding finding = ref _open.GetOrAdd(key);
        finding.Verdict = verdict;
        finding.Opened = time;
        finding.Id = new[] { key.Kind, key.Cell.Code, key.Other.Code, key.Subject }.Aggregate(time, Hashing.Mix) >>> 1;
        Write(finding, time, FindingState.Opened, FindingText.Opening(verdict, suspects, settings.Inventory),
            FindingEvidence.Of(verdict, suspects));
    }

    private void Write(in Finding finding, long time, FindingState state, string text, string evidence) =>
        output.Rows.Add(HealthTables.Findings, new(
            time, finding.Id, state, SeverityOf(finding.Verdict), finding.Opened, finding.Verdict, text, evidence));

    private struct Finding
    {
        public VerdictEvent Verdict;
        public long Id, Opened;
        public int Detectors;
    }
}
