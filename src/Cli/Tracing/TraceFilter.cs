using System.CommandLine;
using System.Globalization;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Topology;
using X2Stream.Pipeline.Tracing;

namespace X2Stream.Cli.Tracing;

/// <summary>
/// The flags that choose attempts. An attempt must match every flag given, and one value of a repeated flag.
/// </summary>
internal sealed class TraceFilter
{
    private readonly Option<string[]> _cells = new("--cell")
    {
        Description = "The source, target or anchor cell: MCC-MNC-ECI, or its inventory name. Repeatable.",
        HelpName = "cell",
    };
    private readonly Option<string[]> _outcomes = new("--outcome")
    {
        Description = "An outcome as in the tables, or `failed`. Repeatable.",
        HelpName = "outcome",
    };
    private readonly Option<string> _from = new("--from")
    {
        Description = "Attempts that were open at or after this time (UTC unless it has a zone).",
        HelpName = "time",
    };
    private readonly Option<string> _to = new("--to")
    {
        Description = "Attempts that were open at or before this time.",
        HelpName = "time",
    };

    public Option[] Options => [_cells, _outcomes, _from, _to];

    public Func<TracedAttempt, bool> Read(ParseResult parsed, Inventory inventory)
    {
        HashSet<CellId> cells = [.. (parsed.GetValue(_cells) ?? []).SelectMany(text => CellsOf(text, inventory))];
        HashSet<string> outcomes =
            [.. (parsed.GetValue(_outcomes) ?? []).SelectMany(text => text.Split(',')).SelectMany(OutcomesOf)];
        long from = TimeOf(parsed, _from) ?? long.MinValue, to = TimeOf(parsed, _to) ?? long.MaxValue;
        return attempt => attempt.End >= from && attempt.Start <= to
            && (outcomes.Count == 0 || outcomes.Contains(attempt.Outcome))
            && (cells.Count == 0 || cells.Contains(attempt.Source) || cells.Contains(attempt.Target));
    }

    private static CellId[] CellsOf(string text, Inventory inventory) =>
        CellId.TryParse(text, out CellId cell) ? [cell]
        : inventory.Cells.Where(listed => text.Equals(listed.Name, StringComparison.OrdinalIgnoreCase)).Select(
        listed => listed.Cell).ToArray() is [_, ..] named ? named
        : throw new UsageException(
        $"--cell: '{text}' is neither MCC-MNC-ECI, as 001-01-105217, nor a name in the --inventory.");

    private static IEnumerable<string> OutcomesOf(string text)
    {
        IReadOnlyList<string> all = Labels.Of<Outcome>();
        string name = text.Trim().ToLowerInvariant().Replace('-', '_');
        return name == "failed" ? all.Take((int)Outcome.Rejected..(int)Outcome.Unused)
            : all.Contains(name) ? [name]
            : throw new UsageException($"--outcome: '{text}' is not {string.Join(", ", all)} or failed.");
    }

    private static long? TimeOf(ParseResult parsed, Option<string> option) =>
        parsed.GetValue(option) is not { } text ? null
        : text is [_, _, _, _, '-', ..] && DateTimeOffset.TryParse(
        text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out DateTimeOffset time)
            ? (time - DateTimeOffset.UnixEpoch).Ticks / TimeSpan.TicksPerMicrosecond
        : throw new UsageException($"{option.Name}: '{text}' is no time. Write it as 2026-01-05T08:03:00Z.");
}
