using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;
using X2Stream.History.Layout;
using X2Stream.History.Sql;
using static X2Stream.History.Sql.SqlText;

namespace X2Stream.History.Writing;

/// <summary>What has become of the rows that a history was given. Any thread may read it.</summary>
internal sealed class ImportCounts
{
    public long Added { get; set; }

    /// <summary>Rows that the history already had.</summary>
    public long Repeated { get; set; }

    /// <summary>Rows that took the place of one with the same key and other values.</summary>
    public long Replaced { get; set; }

    /// <summary>Rows of a time that is only kept as sums, or that no calendar has.</summary>
    public long Refused { get; set; }
}

/// <summary>
/// Moves the rows of an inbox file to their days, so that each key is there once. Doing it again changes nothing,
/// which is all that a kill needs.
/// </summary>
internal sealed class Importer(FolderWriter writer, Database database, ImportCounts counts)
{
    private readonly HistoryFolder _folder = writer.Folder;

    /// <summary>The time in which the rows so far lie; null before the first.</summary>
    public Period? Seen { get; private set; }

    public void Import(Table table, string path)
    {
        if (table == MobilityTables.Handovers)
        {
            Table failed = StoredTables.FailedHandovers;
            string draft = Save(failed, $"FROM {Read(table, Tier.Rows, [path])} WHERE {StoredTables.HasFailed}");
            new Importer(writer, database, new ImportCounts()).Import(failed, draft);
        }

        string time = $"epoch_us({TimeOf(table)})";
        List<Quarter> quarters = database.Rows(
            $"""
            SELECT coalesce(min({time}), -1), coalesce(max({time}), -1) + 1, count(*)
            FROM {Read(table, Tier.Rows, [path])} GROUP BY floor({time} / {Calendar.QuarterUs})
            """,
            row => new Quarter(new Period(row.GetInt64(0), row.GetInt64(1)), row.GetInt64(2)));
        counts.Refused += quarters.Where(quarter => !Period.All.Contains(quarter.Period)).Sum(quarter => quarter.Rows);
        foreach (IGrouping<Period, Quarter> day in quarters.Where(quarter => Period.All.Contains(quarter.Period))
            .GroupBy(quarter => _folder.Calendar.DayOf(quarter.Period.From)))
        {
            TableFiles files = _folder.List(table, day.Key.From);
            Quarter[] open = [.. day.Where(quarter => !files.Sealed.Any(quarter.Period.Overlaps))];
            counts.Refused += day.Except(open).Sum(quarter => quarter.Rows);
            Seen = Period.Around(day.Select(quarter => quarter.Period).Append(Seen ?? day.First().Period));
            if (open.Length > 0)
            {
                ImportDay(files, path, open, isWholeFile: open.Length == quarters.Count);
            }
        }

        File.Delete(path);
    }

    private void ImportDay(TableFiles files, string path, Quarter[] quarters, bool isWholeFile)
    {
        Table table = files.Table;
        Period period = Period.Around(quarters.Select(quarter => quarter.Period));
        HistoryFile[] overlapping = Array.FindAll(files[Tier.Rows], file => file.Period.Overlaps(period));
        string during = During(TimeOf(table), period.Except(files.Sealed)), key = Join(KeyOf(table));
        string arrived = $"FROM {Read(table, Tier.Rows, [path])} WHERE {during}";
        string kept = $"FROM {Read(table, Tier.Rows, overlapping.Select(file => file.Path))} WHERE {during}";
        long rows = quarters.Sum(quarter => quarter.Rows);
        if (database.Number($"SELECT count(*) - count(DISTINCT hash({key})) FROM ({arrived} UNION ALL {kept})") > 0)
        {
            ImportRepeated(files, arrived, kept, period, overlapping, rows);
            return;
        }

        Publish(files, isWholeFile ? path : Save(table, arrived), period, []);
        counts.Added += rows;
    }

    /// <summary>Of the rows that share a key, the one that came last stays.</summary>
    private void ImportRepeated(
        TableFiles files, string arrived, string kept, Period period, HistoryFile[] overlapping, long rows)
    {
        string[] key = KeyOf(files.Table);
        string sameKey = string.Join(" AND ", key.Select(name => $"old.{name} IS NOT DISTINCT FROM fresh.{name}"));
        database.Run($"""
            CREATE OR REPLACE TEMP TABLE arrived AS {arrived};
            CREATE OR REPLACE TEMP TABLE fresh AS
                FROM arrived WHERE rowid IN (SELECT max(rowid) FROM arrived GROUP BY {Join(key)}) EXCEPT {kept};
            DROP TABLE arrived
            """);
        long fresh = database.Number("SELECT count(*) FROM fresh");
        long replaced = database.Number($"SELECT count(*) FROM fresh SEMI JOIN ({kept}) old ON {sameKey}");
        if (replaced > 0)
        {
            string others = $"FROM {ReadAsStored(overlapping)} old ANTI JOIN fresh ON {sameKey}";
            Publish(files, Save(files.Table, $"FROM fresh UNION ALL BY NAME {others}"),
                Period.Around([period, .. overlapping.Select(file => file.Period)]), overlapping);
        }
        else if (fresh > 0)
        {
            Publish(files, Save(files.Table, "FROM fresh"), period, []);
        }

        database.Run("DROP TABLE fresh");
        counts.Added += fresh - replaced;
        counts.Replaced += replaced;
        counts.Repeated += rows - fresh;
    }

    private string Save(Table table, string rows)
    {
        string draft = writer.NewDraft();
        database.Save(table, rows, draft);
        return draft;
    }

    private void Publish(TableFiles files, string draft, Period period, HistoryFile[] old) => writer.Replace(
        _folder.PartitionOf(files.Table, Tier.Rows, period.From), old.Select(file => file.Path),
        (draft, HistoryFile.NewName(period, files.LastChange(_folder.Calendar.DayOf(period.From)) + 1)));

    /// <summary>The rows of one quarter of an hour, and the time that they lie in.</summary>
    private sealed record Quarter(Period Period, long Rows);
}
