using System.Globalization;
using X2Stream.Aggregate.Findings.Rules;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Findings;

/// <summary>A number that users may change, from <paramref name="Least"/> to <paramref name="Most"/>.</summary>
internal sealed record Threshold(string Name, double Usual, double Least, double Most);

/// <summary>The user's thresholds and muted subjects.</summary>
internal sealed class FindingSettings
{
    public static readonly Threshold FalsePerDay = new("false_per_day", 1, 0.0001, 100);
    public static readonly Threshold PauseMinutes = new("pause_minutes", 60, 1, 7 * 24 * 60);
    public static readonly Threshold GreatHarm = new("great_harm", 1000, 1, 1e9);

    private readonly Dictionary<string, double> _values = [];
    private readonly List<Mute> _mutes = [];

    /// <param name="thresholds">Each as <c>NAME=VALUE</c>.</param>
    /// <param name="mutes">Each as <c>KIND</c>, <c>SUBJECT</c> or <c>KIND:SUBJECT</c>.</param>
    /// <exception cref="FormatException">One of them is wrong.</exception>
    public FindingSettings(IEnumerable<string> thresholds, IEnumerable<string> mutes)
    {
        foreach (string text in thresholds)
        {
            string[] parts = text.Split('=', 2, StringSplitOptions.TrimEntries);
            Threshold threshold = All.FirstOrDefault(known => known.Name == parts[0]) ?? throw new FormatException(
                $"'{parts[0]}' is none of {string.Join(", ", All.Select(known => known.Name))}.");
            _values[threshold.Name] = parts is [_, var number]
                && double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
                && value >= threshold.Least && value <= threshold.Most
                ? value
                : throw new FormatException($"{threshold.Name} takes a number from {threshold.Least} to "
                    + $"{threshold.Most}, as {threshold.Name}={threshold.Usual}.");
        }

        _mutes.AddRange(mutes.Select(Mute.Parse));
    }

    public static FindingSettings Usual { get; } = new([], []);

    public static IEnumerable<Threshold> All =>
        [FalsePerDay, PauseMinutes, GreatHarm, .. RuleList.All.SelectMany(rule => rule.Thresholds)];

    public double this[Threshold threshold] =>
        _values.Count == 0 ? threshold.Usual : _values.GetValueOrDefault(threshold.Name, threshold.Usual);

    public bool Mutes(Finding finding) => _mutes.Exists(mute => mute.Covers(finding));

    /// <summary>A cell and an eNB are written alike, so a name stands for whichever the finding has.</summary>
    private sealed record Mute(FindingKind? Kind, string[] Names)
    {
        public static Mute Parse(string text)
        {
            string[] parts = text.Split(':', 2, StringSplitOptions.TrimEntries);
            int kind = Labels.Of<FindingKind>().ToList().IndexOf(parts[0]);
            string[] names = kind >= 0 && parts.Length == 1 ? [] : parts[^1].Split('>', StringSplitOptions.TrimEntries);
            return (kind < 0 && parts.Length > 1) || names.Length > 2 || !names.All(IsName)
                ? throw new FormatException($"'{text}' is no kind of finding, cell, eNB or relation. Write as in "
                    + "ping_pong, 001-01-411 or too_late:001-01-105217>001-01-105473.")
                : new Mute(kind < 0 ? null : (FindingKind)kind, names);
        }

        public bool Covers(Finding finding)
        {
            string[] own = [$"{finding.Cell}", $"{finding.Enb}"];
            string[] other = [$"{finding.OtherCell}", $"{finding.OtherEnb}"];
            return (Kind ?? finding.Kind) == finding.Kind && Names switch
            {
                [var name] => own.Contains(name) || other.Contains(name),
                [var from, var to] => (own.Contains(from) && other.Contains(to))
                    || (finding.Key.Subject.Scope != Scope.Relation && own.Contains(to) && other.Contains(from)),
                _ => true,
            };
        }

        private static bool IsName(string name) => name.Split('-') is [var mcc, var mnc, var id]
            && Plmn.TryParse(mcc, mnc, out _) && uint.TryParse(id, out uint number) && id == $"{number}";
    }
}
