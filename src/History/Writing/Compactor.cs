using X2Stream.Aggregate.Rows;
using X2Stream.History.Layout;
using X2Stream.History.Sql;

namespace X2Stream.History.Writing;

/// <summary>Merges a table's small files, and brings its roll-ups up to date. Neither changes any answer.</summary>
internal sealed class Compactor(FolderWriter writer, Database database, CancellationToken stopping)
{
    private const long SmallBytes = 4 << 20, MergedBytes = 16 << 20;

    /// <summary>In a day that goes on, fewer small files are not worth a merge.</summary>
    private const int ManyFiles = 16;

    private readonly HistoryFolder _folder = writer.Folder;
    private readonly Calendar _calendar = writer.Folder.Calendar;

    /// <param name="table">The table.</param>
    /// <param name="settled">The time before which no more rows are expected.</param>
    public void Compact(Table table, long settled)
    {
        foreach (HistoryFile[] run in SmallRuns(_folder.List(table)[Tier.Rows]))
        {
            if (run.Length >= ManyFiles || (run.Length > 1 && _calendar.DayOf(run[0].Period.From).To <= settled))
            {
                Merge(table, Tier.Rows, run);
            }
        }

        foreach (Tier tier in Tiers.Of(table)[1..])
        {
            TableFiles files = _folder.List(table);
            foreach (Period period in Unsummed(files, tier, _calendar.UnitOf(tier, settled).From))
            {
                RollUp(_folder.List(table, period.From), tier, period);
            }
        }

        MergeHours(_folder.List(table), settled);
    }

    /// <summary>Small files of one day that follow each other in time.</summary>
    private static IEnumerable<HistoryFile[]> SmallRuns(HistoryFile[] files)
    {
        for (int start = 0, end; start < files.Length; start = Math.Max(end, start + 1))
        {
            long bytes = 0;
            for (end = start; end < files.Length && bytes < MergedBytes; bytes += files[end++].Bytes)
            {
                if (files[end].Bytes >= SmallBytes || files[end].Partition != files[start].Partition)
                {
                    break;
                }
            }

            yield return files[start..end];
        }
    }

    private void Merge(Table table, Tier tier, HistoryFile[] files) => Publish(
        $"FROM {SqlText.ReadAsStored(files)}", table, tier, Period.Around(files.Select(file => file.Period)),
        files.Max(file => file.Change), files);

    /// <summary>
    /// A service rolls up each hour by itself, and a day that is over needs no more than one small file. Where rows
    /// have expired already the hours stay as they are, since a file is sealed whole or not at all.
    /// </summary>
    private void MergeHours(TableFiles files, long settled)
    {
        foreach (HistoryFile[] run in SmallRuns(files[Tier.Hourly]))
        {
            if (run.Length > 1 && _calendar.DayOf(run[0].Period.From).To <= settled
                && Period.Union(run.Select(file => file.Period)).Count == 1
                && run.All(file => !file.IsSealed && files.IsCurrent(Tier.Hourly, file)))
            {
                Merge(files.Table, Tier.Hourly, run);
            }
        }
    }

    /// <summary>
    /// The hours or days that have finer files and no current roll-up. Those of one day share a period while they are
    /// small, since a query's memory grows with the rows that it makes.
    /// </summary>
    private IEnumerable<Period> Unsummed(TableFiles files, Tier tier, long until)
    {
        Slice[] finer = [.. files.Cover(Period.All, tier).Where(slice => slice.Tier < tier)];
        IEnumerable<(Period Period, long Bytes)> parts = finer.SelectMany(slice => slice.Files.SelectMany(file =>
            slice.Periods.Where(file.Period.Overlaps).Select(part => (part.Intersect(file.Period), file.Bytes))));
        foreach (IGrouping<Period, (Period Period, long Bytes)> day in parts
            .GroupBy(part => _calendar.DayOf(part.Period.From)))
        {
            IEnumerable<Period> periods = Period
                .Union(
                    day.Select(part => _calendar.Widen(tier, part.Period).Intersect(new Period(day.Key.From, until))));
            foreach (Period period in day.Sum(part => part.Bytes) <= MergedBytes
                ? periods
                : periods.SelectMany(period => _calendar.Units(tier, period)))
            {
                yield return period;
            }
        }
    }

    private void RollUp(TableFiles files, Tier tier, Period period)
    {
        if (files.Cover(period, tier - 1) is [_, ..] slices)
        {
            Publish(
                RollupSql.Query(database, files.Table, slices, tier, _calendar), files.Table, tier, period,
                files.LastChange(_calendar.DayOf(period.From)),
                Array.FindAll(files[tier], file => file.Period.Overlaps(period)));
        }
    }

    private void Publish(string rows, Table table, Tier tier, Period period, long change, HistoryFile[] old)
    {
        stopping.ThrowIfCancellationRequested();
        string draft = writer.NewDraft();
        try
        {
            database.Save(table, rows, draft);
            writer.Replace(
                _folder.PartitionOf(table, tier, period.From), old.Select(file => file.Path),
                (draft, HistoryFile.NewName(period, change)));
        }
        finally
        {
            File.Delete(draft);
        }
    }
}
