using System.CommandLine;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Topology;
using X2Stream.Cli.Serving.Settings;
using X2Stream.Pipeline.Tracing;

namespace X2Stream.Cli.Tracing;

/// <summary>
/// The flags that choose attempts. An attempt must match every flag given, and one value of a repeated flag.
/// </summary>
internal sealed class TraceFilter
{
    private readonly Option<string[]> _cells =
        Flag.List("--cell", "cell", "The source, target or anchor cell: MCC-MNC-ECI, or its inventory name.");
    private readonly Option<string[]> _outcomes =
        Flag.List("--outcome", "outcome", "An outcome as in the tables, or `failed`.");
    private readonly Option<string> _from =
        Flag.Text("--from", "time", "Attempts that were open at or after this time (UTC unless it has a zone).");
    private readonly Option<string> _to = Flag.Text("--to", "time", "Attempts that were open at or before this time.");

    public Option[] Options => [_cells, _outcomes, _from, _to];

    public Func<TracedAttempt, bool> Read(ParseResult parsed, Inventory inventory)
    {
        HashSet<CellId> cells = [.. parsed.ListOf(_cells).SelectMany(text => CellsOf(text, inventory))];
        HashSet<string> outcomes =
            [.. parsed.ListOf(_outcomes).SelectMany(text => text.Split(',')).SelectMany(OutcomesOf)];
        long from = TimeOf(parsed, _from) ?? long.MinValue, to = TimeOf(parsed, _to) ?? long.MaxValue;
        return attempt => attempt.End >= from && attempt.Start <= to
            && (outcomes.Count == 0 || outcomes.Contains(attempt.Outcome))
            && (cells.Count == 0 || IsChosen(attempt.Source) || IsChosen(attempt.Target));

        bool IsChosen(CellId cell) =>
            cells.Contains(cell) || cells.Contains(CellId.Eutran(Inventory.NoPlmn, (uint)cell.Identity));
    }

    private static CellId[] CellsOf(string text, Inventory inventory) =>
        CellId.TryParse(text, out CellId cell) ? [cell]
        : inventory.Listed.Where(listed => text.Equals(listed.Name, StringComparison.OrdinalIgnoreCase))
            .Select(listed => listed.Cell).ToArray() is [_, ..] named ? named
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
        (parsed.TimeOf(option) - DateTimeOffset.UnixEpoch)?.Ticks / TimeSpan.TicksPerMicrosecond;
}
