using System.Text.Json.Nodes;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Findings;

/// <summary>A finding in words.</summary>
/// <param name="Title">The fault as a noun phrase, for the closing row.</param>
/// <param name="Text">What is wrong, in one sentence.</param>
/// <param name="Check">What to check first.</param>
/// <param name="Figures">The <c>evidence</c> column.</param>
internal sealed record Description(string Title, string Text, string Check, JsonObject Figures)
{
    /// <summary>Takes the place of the subject's other cell.</summary>
    public CellId Suspect { get; init; }

    /// <summary>Takes the place of the rule's severity.</summary>
    public Severity? Severity { get; init; }
}

/// <summary>
/// Says what it watches and when it holds. The <see cref="FindingEngine"/> does the rest. A rule keeps its state in the
/// <see cref="FindingsState"/>, and no verdict may depend on the order of its subjects or on those of another eNB
/// group, unless its signal is judged centrally.
/// </summary>
/// <param name="kinds">What its findings may be called. The first stands for the rule.</param>
internal abstract class Rule(params FindingKind[] kinds)
{
    /// <summary>
    /// The pause of rules that go by configuration, which all the cells concerned take a while to state.
    /// </summary>
    protected const long ConfigurationPause = 5 * AnalysisSettings.Minute;

    public IReadOnlyList<FindingKind> Kinds => kinds;

    public FindingKind Name => kinds[0];

    public virtual IEnumerable<Threshold> Thresholds => [];

    /// <summary>The engine raises it by a step where the harm is great.</summary>
    public virtual Severity Severity => Severity.Major;

    /// <summary>How long a finding stays open after the rule last held; null for the user's setting.</summary>
    public virtual long? Pause => null;

    /// <summary>It holds only in the period of a mishap. Any other holds on while there is nothing to review.</summary>
    public virtual bool IsMomentary => false;

    /// <summary>The observations that it watches.</summary>
    public virtual IEnumerable<Signal> Signals => [];

    /// <summary>The other events that it watches.</summary>
    public virtual IEnumerable<EventKind> Events => [];

    /// <summary>
    /// Takes in one that it watches. Those that sum up a period come at its end, before it is judged.
    /// </summary>
    public abstract void Observe(Review review, in Event told);

    /// <summary>Tells the review each subject for which the rule holds at the end of a period.</summary>
    public abstract void Judge(Review review);

    /// <summary>Asked in a review in which the rule held for the finding.</summary>
    public abstract Description Describe(Review review, Finding finding);

    /// <summary>Asked as a finding opens.</summary>
    public virtual FindingKind KindOf(Review review, Finding finding) => Name;

    /// <summary>The findings that would explain one of this subject.</summary>
    public virtual IEnumerable<FindingKey> Roots(Review review, Subject subject) => [];

    /// <summary>The memory that its state takes, roughly.</summary>
    public abstract long BytesIn(FindingsState state);

    protected static string Percent(long count, long total) =>
        $"{(int)Math.Round(100.0 * count / Math.Max(1, total))} %";

    protected static JsonArray ArrayOf(IEnumerable<JsonNode?> items) => new([.. items]);

    protected T PartOf<T>(Dictionary<FindingKind, T> parts)
        where T : new() => parts.TryGetValue(Name, out T? part) ? part : parts[Name] = new T();
}
