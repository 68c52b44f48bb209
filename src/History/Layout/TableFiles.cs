using X2Stream.Aggregate.Rows;

namespace X2Stream.History.Layout;

/// <summary>Some files of one tier, and the time for which their rows count.</summary>
internal sealed record Slice(Tier Tier, HistoryFile[] Files, List<Period> Periods);

/// <summary>The files that a table had at one moment, and the choice among them.</summary>
internal sealed class TableFiles(Table table, Calendar calendar, HistoryFile[][] tiers)
{
    private readonly ILookup<string, HistoryFile>[] _byDay =
        Array.ConvertAll(tiers, files => files.ToLookup(file => Path.GetFileName(file.Partition)));

    public Table Table { get; } = table;

    public IEnumerable<HistoryFile> All => tiers.SelectMany(files => files);

    /// <summary>The time whose rows have expired, and that only a roll-up tells of.</summary>
    public IEnumerable<Period> Sealed => All.Where(file => file.IsSealed).Select(file => file.Period);

    /// <summary>A tier's files in the order of time.</summary>
    public HistoryFile[] this[Tier tier] => (int)tier < tiers.Length ? tiers[(int)tier] : [];

    /// <summary>The highest <see cref="HistoryFile.Change"/> of a day.</summary>
    public long LastChange(Period day) =>
        All.Where(file => file.Period.Overlaps(day)).Select(file => file.Change).DefaultIfEmpty().Max();

    public bool IsCurrent(Tier tier, HistoryFile rollup) => rollup.IsSealed || !_byDay[..(int)tier]
        .SelectMany(finer => finer[Path.GetFileName(rollup.Partition)])
        .Any(file => file.Change > rollup.Change && file.Period.Overlaps(rollup.Period));

    /// <summary>
    /// The files that count each row of a period once: roll-ups where they are current, and finer files for the rest.
    /// </summary>
    /// <param name="period">The time.</param>
    /// <param name="coarsest">No coarser tier is used, unless it is all that is left of its time.</param>
    public List<Slice> Cover(Period period, Tier coarsest)
    {
        List<Slice> slices = [];
        List<Period> taken = [];
        foreach (Tier tier in Tiers.Of(Table).Reverse())
        {
            Period whole = tier == Tier.Rows ? period : tier <= coarsest ? calendar.Narrow(tier, period) : default;
            List<Period> Share(HistoryFile file) =>
                file.Period.Intersect(file.IsSealed ? period : whole).Except(taken);
            HistoryFile[] files = Array.FindAll(this[tier], file => Share(file).Count > 0 && IsCurrent(tier, file));

            // Between files of rows there is nothing to leave out, and one period is the shorter filter.
            List<Period> periods = tier == Tier.Rows && files.Length > 0
                ? Period.Around(files.Select(file => file.Period)).Intersect(period).Except(taken)
                : Period.Union(files.SelectMany(Share));
            taken = Period.Union([.. taken, .. periods]);
            if (files.Length > 0)
            {
                slices.Add(new Slice(tier, files, periods));
            }
        }

        return slices;
    }
}
