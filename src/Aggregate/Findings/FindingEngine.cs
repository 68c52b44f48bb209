using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Findings.Rules;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Findings;

/// <summary>
/// Has the rules judge each period's observations, and makes findings of their verdicts. A finding opens when its rule
/// holds and no root explains it, and closes when its rule has not held for a pause.
/// </summary>
internal sealed class FindingEngine
{
    /// <summary>
    /// A root takes over the findings that opened at most this long before it. Older ones are other faults.
    /// </summary>
    private const long TakeOver = AnalysisSettings.Hour;
    private const int FindingBytes = 1500;

    private static readonly Dictionary<FindingKind, Rule> RuleByName = RuleList.All.ToDictionary(rule => rule.Name);

    private static readonly Rule[][] RulesBySignal = Array.ConvertAll(
        Enum.GetValues<Signal>(), signal => RuleList.All.Where(rule => rule.Signals.Contains(signal)).ToArray());

    private static readonly Rule[][] RulesByEvent = Array.ConvertAll(
        Enum.GetValues<EventKind>(), kind => RuleList.All.Where(rule => rule.Events.Contains(kind)).ToArray());

    private readonly FindingsState _state;
    private readonly Review _review;
    private readonly FindingRows _rows;
    private bool _hasAppliedMutes;

    public FindingEngine(StageContext stage, FindingsState state)
    {
        (_state, _review, _rows) = (state, new Review(stage, state), new FindingRows(stage));
        stage.Memory.Account.Track(() => (long)state.Findings.Count * FindingBytes);
        foreach (Rule rule in RuleList.All)
        {
            stage.Memory.Account.Track(() => rule.BytesIn(state));
        }
    }

    /// <summary>Whether a finding would close, or a period be reviewed, if nothing more came.</summary>
    public bool CarriesOver => IsDue || _state.Inherited.Count > 0
        || _state.Findings.Values.Any(each => !each.IsHeld && !each.IsInherited);

    private bool IsDue => _state.Looks is not null;

    /// <summary>Shows an event to the rules that watch it.</summary>
    public void Observe(in Event told)
    {
        // What sums up a period comes in its last instant.
        _review.Time = told.Time + ((told.Time + 1) % _review.Period == 0 ? 1 : 0);
        Rule[] rules = RulesByEvent[(int)told.Kind];
        if (told.Kind == EventKind.Observation)
        {
            ref readonly ObservationEvent observation = ref told.Body<ObservationEvent>();
            rules = (int)observation.Signal < RulesBySignal.Length ? RulesBySignal[(int)observation.Signal] : [];
            if (observation.Signal == Signal.Census)
            {
                _state.Periods += IsDue ? 0 : 1;
                _state.Looks = (_state.Looks ?? 0) + observation[Measure.Total];
            }
        }

        foreach (Rule rule in rules)
        {
            rule.Observe(_review, told);
        }
    }

    public void Close(in Window window)
    {
        CarryOutInherited(window);
        if (!window.IsReviewed)
        {
            return;
        }

        // Every shard hears the census, so all review the same periods.
        bool isDue = IsDue;
        _review.Time = window.End;
        if (isDue)
        {
            Judge();
        }

        CloseEnded(window);
        if (isDue || window.IsLast)
        {
            OpenAndUpdate(window);
        }
    }

    private void CarryOutInherited(in Window window)
    {
        int due = 0;
        for (; due < _state.Inherited.Count && _state.Inherited[due].Time <= window.End; due++)
        {
            (long time, bool opens, Finding finding) = _state.Inherited[due];
            Finding? known = _state.Findings.GetValueOrDefault(finding.Key);
            if (opens)
            {
                _rows.OpenInherited(finding);
                if (known is { IsOpen: true })
                {
                    known.Duplicates.Add(finding);
                }
                else
                {
                    _state.Findings[finding.Key] = finding;
                }
            }
            else if (known is { IsInherited: true })
            {
                Remove(window with { End = time }, known, "No longer seen");
            }
        }

        _state.Inherited.RemoveRange(0, due);
    }

    private void Judge()
    {
        double periodsInMean = Math.Clamp(AnalysisSettings.Day / _review.Period, 1, _state.Periods);
        _state.LooksPerPeriod += (_state.Looks!.Value - _state.LooksPerPeriod) / periodsInMean;
        _state.Looks = null;
        foreach (Rule rule in RuleList.All)
        {
            rule.Judge(_review);
        }

        foreach (Finding finding in _state.Findings.Values)
        {
            finding.IsHeld = finding.LastHeld == _review.Time;
        }
    }

    private void CloseEnded(in Window window)
    {
        long usualPause = (long)(_review[FindingSettings.PauseMinutes] * AnalysisSettings.Minute);
        foreach (Finding finding in _state.Findings.Values)
        {
            // The rules must first have watched the network for a while to see again what an earlier release found.
            bool hasEnded = finding.IsInherited
                ? _review.Clock >= usualPause
                : window.End - finding.LastHeld >= (RuleByName[finding.Key.Rule].Pause ?? usualPause);
            if (!finding.IsHeld && (hasEnded || !finding.IsOpen))
            {
                Remove(window, finding, "No longer seen");
            }
        }
    }

    private void OpenAndUpdate(in Window window)
    {
        bool hasOpened = false;
        foreach (Finding finding in _state.Findings.Values)
        {
            Rule rule = RuleByName[finding.Key.Rule];
            if (finding.IsOpen && !_hasAppliedMutes)
            {
                _rows.ApplyMutes(window, finding);
            }

            if (!finding.IsOpen && (window.IsLast || window.End - finding.FirstHeld >= finding.Patience)
                && !_review.RootsOf(rule, finding.Key.Subject).Any())
            {
                (finding.IsOpen, finding.Kind, hasOpened) = (true, rule.KindOf(_review, finding), true);
                _rows.Open(window, finding, rule, rule.Describe(_review, finding));
            }
            else if (finding.IsOpen && finding.Unwritten != default)
            {
                _rows.Update(window, finding, rule, rule.Describe(_review, finding));
            }

            finding.IsHeld &= !rule.IsMomentary;
        }

        _hasAppliedMutes = true;
        if (hasOpened)
        {
            CloseExplained(window);
        }
    }

    private void CloseExplained(Window window)
    {
        (Finding Finding, Finding? Root)[] explained =
        [
            .. _state.Findings.Values.Where(finding => finding.IsOpen && window.End - finding.Opened <= TakeOver)
                .Select(finding => (finding, _review.RootsOf(RuleByName[finding.Key.Rule], finding.Key.Subject)
                    .FirstOrDefault(root => root.IsOpen && root.Opened == window.End))),
        ];
        foreach ((Finding finding, Finding? root) in explained.Where(each => each.Root is not null))
        {
            Remove(window, finding, $"Explained by {root!.Title}", root);
        }
    }

    private void Remove(in Window window, Finding finding, string why, Finding? root = null)
    {
        _state.Findings.Remove(finding.Key);
        _rows.Close(window, finding, why, root);
    }
}
