using System.Globalization;
using X2Stream.Aggregate.Rows;

namespace X2Stream.History.Layout;

/// <summary>Where things are in a history: <c>TIER/date=DAY/FILE.parquet</c>. It only reads.</summary>
internal sealed class HistoryFolder
{
    /// <summary>The writer's own folder. Hive, Spark and Trino pass over a name that begins so.</summary>
    public const string WorkName = "_work";

    private const string DatePrefix = "date=";

    /// <exception cref="InvalidDataException">It is no history that this release can read.</exception>
    public HistoryFolder(string path)
    {
        Root = Path.GetFullPath(path);
        Manifest manifest = Manifest.Read(path) ?? throw new InvalidDataException(
            $"{path} is no history: it has no {Manifest.FileName}. Make one with analyze or run, and --history.");
        WindowUs = manifest.WindowUs;
        Calendar = TimeZoneInfo.TryFindSystemTimeZoneById(manifest.TimeZone, out TimeZoneInfo? zone)
            ? new Calendar(zone)
            : throw new InvalidDataException(
                $"The history {path} has the time zone {manifest.TimeZone}, which is unknown here. Install tzdata.");
    }

    public string Root { get; }

    public long WindowUs { get; }

    public Calendar Calendar { get; }

    public string RevisionPath => Path.Combine(Root, WorkName, "revision");

    public string InventoryPath => Path.Combine(Root, InventoryTable.Name);

    /// <summary>Grows with every change to the files.</summary>
    public long Revision =>
        File.Exists(RevisionPath)
        && long.TryParse(File.ReadAllText(RevisionPath), CultureInfo.InvariantCulture, out long revision)
            ? revision
            : 0;

    public string[] InventoryFiles =>
        Directory.Exists(InventoryPath) ? Directory.GetFiles(InventoryPath, "*.parquet") : [];

    public string PartitionOf(Table table, Tier tier, long time) =>
        Path.Combine(Root, Tiers.NameOf(table, tier), DatePrefix + Calendar.DateOf(time));

    /// <summary>
    /// Lists the finest tier first. Rows expire only after their roll-up is sealed, so this order misses nothing.
    /// </summary>
    /// <param name="table">The table.</param>
    /// <param name="day">A time in the one day that is wanted; null for all days.</param>
    public TableFiles List(Table table, long? day = null)
    {
        HistoryFile[] FilesOf(Tier tier) =>
        [
            .. Partitions(table, tier, day).SelectMany(FilesIn).Select(HistoryFile.From).OfType<HistoryFile>()
                .OrderBy(file => file.Period.From).ThenBy(file => file.Change),
        ];
        return new TableFiles(table, Calendar, Array.ConvertAll(Tiers.Of(table), FilesOf));
    }

    private static FileInfo[] FilesIn(string partition)
    {
        try
        {
            return new DirectoryInfo(partition).GetFiles();
        }
        catch (DirectoryNotFoundException)
        {
            return [];
        }
    }

    private string[] Partitions(Table table, Tier tier, long? day)
    {
        string folder = Path.Combine(Root, Tiers.NameOf(table, tier));
        return day is { } time ? [PartitionOf(table, tier, time)]
            : Directory.Exists(folder) ? Directory.GetDirectories(folder, DatePrefix + "*")
            : [];
    }
}
