using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;
using X2Stream.History.Layout;

namespace X2Stream.History.Writing;

/// <summary>
/// Deletes what is too old, and then the oldest while the history is too large. A file of windows goes only once the
/// next tier has its sums and is sealed, so totals stay whole until the days themselves expire.
/// </summary>
internal sealed class Expiry(FolderWriter writer, HistoryOptions options)
{
    private readonly HistoryFolder _folder = writer.Folder;

    /// <summary>The size of the files that were left the last time.</summary>
    public long Bytes { get; private set; }

    /// <summary>The files that went before their time, because of the size.</summary>
    public long EvictedFiles { get; private set; }

    /// <param name="now">The time from which ages count.</param>
    public void Expire(long now)
    {
        TableFiles[] tables = [.. StoredTables.All.Select(table => _folder.List(table))];
        long bytes = tables.SelectMany(files => files.All).Sum(file => file.Bytes);
        IEnumerable<(Table Table, Tier Tier, HistoryFile File, bool IsOld)> candidates =
            from files in tables
            where !Tiers.RecordsChanges(files.Table)
            from tier in Tiers.Of(files.Table)
            from file in files[tier]
            let isOld = file.Period.To <= now - (long)KeptFor(files.Table, tier).TotalMicroseconds
            orderby isOld descending, tier, file.Period.To
            select (files.Table, tier, file, isOld);
        foreach ((Table table, Tier tier, HistoryFile file, bool isOld) in candidates)
        {
            if (!isOld && bytes <= options.MaxBytes)
            {
                break;
            }

            if (Remove(table, tier, file.Period) is > 0 and long freed)
            {
                bytes -= freed;
                EvictedFiles += isOld ? 0 : 1;
            }
        }

        Bytes = bytes;
    }

    /// <summary>A tier is kept at least as long as the finer ones.</summary>
    private TimeSpan KeptFor(Table table, Tier tier) => table == StoredTables.FailedHandovers
        ? KeptFor(MobilityTables.HandoverKpi, Tier.Hourly)
        : new[] { options.KeepRows, options.KeepHours, options.KeepDays }[..((int)tier + 1)].Max();

    /// <summary>Gives the bytes that it freed. A file goes by its period, since sealing changes its name.</summary>
    private long Remove(Table table, Tier tier, Period period)
    {
        TableFiles files = _folder.List(table, period.From);
        if (Array.Find(files[tier], each => each.Period == period) is not { } file
            || Tiers.Of(table)[..(int)tier].Any(finer => files[finer].Any(each => each.Period.Overlaps(period)))
            || (tier != Tiers.Of(table)[^1] && !TrySeal(files, tier + 1, period)))
        {
            return 0;
        }

        writer.Remove(file);
        return file.Bytes;
    }

    /// <summary>False where part of the period has no current roll-up yet.</summary>
    private bool TrySeal(TableFiles files, Tier tier, Period period)
    {
        HistoryFile[] rollups =
            Array.FindAll(files[tier], file => file.Period.Overlaps(period) && files.IsCurrent(tier, file));
        if (period.Except(rollups.Select(file => file.Period)).Count > 0)
        {
            return false;
        }

        if (Array.FindAll(rollups, file => !file.IsSealed) is [var first, ..] open)
        {
            writer.Replace(first.Partition, open.Select(file => file.Path), Array.ConvertAll(open, file =>
                (writer.DraftOf(file), HistoryFile.NewName(file.Period, file.Change, isSealed: true))));
        }

        return true;
    }
}
