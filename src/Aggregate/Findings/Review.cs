using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Findings;

/// <summary>What a rule is given at the end of a period, and where it leaves its verdicts.</summary>
internal sealed class Review(StageContext stage, FindingsState state)
{
    /// <summary>A fault is taken to last while nothing tells otherwise, but for no longer than this.</summary>
    public const long Memory = AnalysisSettings.Day;

    /// <summary>Even the smallest network is judged as if it had so many looks a day.</summary>
    private const double FewestLooks = 10_000;

    public FindingsState State => state;

    /// <summary>The end of the period, or the time of an event that comes before that.</summary>
    public long Time { get; set; }

    public long Period => stage.Settings.ReviewPeriod;

    /// <summary>A clock that stands still while the network is not seen.</summary>
    public long Clock => state.Periods * Period;

    /// <summary>
    /// The natural logarithm of the likelihood ratio that a fault must reach. Chance reaches a ratio r from at most one
    /// look in r, so it is the looks of a day over the false findings allowed in one.
    /// </summary>
    public double Bar => Math.Log(LooksPerDay / this[FindingSettings.FalsePerDay]);

    private double LooksPerDay => Math.Max(FewestLooks, state.LooksPerPeriod * AnalysisSettings.Day / Period);

    public Topology.Inventory Inventory => stage.Settings.Inventory;

    public double this[Threshold threshold] => stage.Settings.Findings[threshold];

    /// <summary>Whether state may have one more entry.</summary>
    public bool HasRoom() => stage.Memory.Admits(Origin.Derived, Counter.TrendLimit);

    public NodeId EnbOf(CellId cell) => stage.Names.NodeOf(cell);

    /// <summary>The cell as a sentence names it.</summary>
    public string NameOf(CellId cell) => stage.Settings.Inventory.Describe(cell);

    /// <summary>The rule holds for the subject in this period.</summary>
    /// <param name="rule">The caller.</param>
    /// <param name="subject">What is at fault.</param>
    /// <param name="start">When that seems to have begun.</param>
    /// <param name="added">What the rule has not told before.</param>
    /// <param name="patience">How long after the rule first held the finding may open, as far as is known now.</param>
    public void Holds(Rule rule, Subject subject, long start, Evidence added = default, long patience = 0)
    {
        var key = new FindingKey(rule.Name, subject);
        if (!state.Findings.TryGetValue(key, out Finding? finding))
        {
            if (!HasRoom())
            {
                return;
            }

            state.Findings[key] = finding = new Finding { Key = key, Start = start, FirstHeld = Time };
        }

        (finding.LastHeld, finding.Patience, finding.IsHeld, finding.IsInherited) = (Time, patience, true, false);
        finding.Evidence += added;
        finding.Unwritten += added;
    }

    public bool IsOpen(Rule rule, Subject subject) =>
        state.Findings.TryGetValue(new(rule.Name, subject), out Finding? finding) && finding.IsOpen;

    /// <summary>Whether a root holds, so that what goes wrong with the subject is evidence of that.</summary>
    public bool IsExplained(Rule rule, Subject subject) => RootsOf(rule, subject).Any(root => root.IsHeld);

    public IEnumerable<Finding> RootsOf(Rule rule, Subject subject) => state.Findings.Count == 0
        ? []
        : rule.Roots(this, subject).Select(state.Findings.GetValueOrDefault).OfType<Finding>();
}
