using X2Stream.Aggregate.Rows;
using X2Stream.History.Layout;
using X2Stream.History.Sql;

namespace X2Stream.History;

/// <summary>A history as a question sees it. Each table's files are listed when they are first needed.</summary>
internal sealed class Snapshot(HistoryFolder folder, Database database, long revision)
{
    private readonly Dictionary<Table, TableFiles> _tables = [];
    private readonly Dictionary<string, object?> _known = [];
    private string[]? _inventory;

    public Database Database { get; } = database;

    public long Revision { get; } = revision;

    public Calendar Calendar => folder.Calendar;

    public long WindowUs => folder.WindowUs;

    /// <summary>The inventory, as something to select from.</summary>
    public string Inventory => SqlText.Read(InventoryTable.Columns, _inventory ??= folder.InventoryFiles);

    public bool HasLostFiles => !_tables.Values.SelectMany(files => files.All).Select(file => file.Path)
        .Concat(_inventory ?? []).All(File.Exists);

    /// <summary>Works something out once for all the questions that this snapshot answers.</summary>
    public T Once<T>(string name, Func<T> make) =>
        (T)(_known.TryGetValue(name, out object? known) ? known : _known[name] = make())!;

    public TableFiles Files(Table table) =>
        _tables.TryGetValue(table, out TableFiles? files) ? files : _tables[table] = folder.List(table);

    /// <summary>
    /// A table's rows in a period, as something to select from. Rows up to the given tier may stand for finer ones, so
    /// only sums over them make sense.
    /// </summary>
    public string Rows(Table table, Period period, Tier coarsest = Tier.Rows) =>
        SqlText.Read(table, Files(table).Cover(period, coarsest));

    /// <summary>The query behind a tier's view. What is not rolled up yet is summed as it is asked for.</summary>
    /// <param name="table">The table.</param>
    /// <param name="tier">The tier.</param>
    /// <param name="calendar">The zone of the hours and days. For another than the history's, none is stored.</param>
    public string View(Table table, Tier tier, Calendar calendar)
    {
        TableFiles files = Files(table);
        if (tier == Tier.Rows)
        {
            return $"FROM {SqlText.Read(table, tier, files[tier].Select(file => file.Path))}";
        }

        bool isStored = calendar.Zone.HasSameRules(Calendar.Zone);
        List<Slice> slices = files.Cover(Period.All, isStored ? tier : Tier.Rows);
        List<Slice> stored = slices.FindAll(slice => isStored && slice.Tier == tier);
        List<Slice> finer = slices.FindAll(slice => slice.Tier < tier || (!isStored && slice.Tier == Tier.Hourly));
        string summed = stored.Count == 0 ? SqlText.Read(table, tier, []) : SqlText.Read(table, stored);
        return finer.Count == 0
            ? $"FROM {summed}"
            : $"FROM {summed} UNION ALL ({RollupSql.Query(Database, table, finer, tier, calendar)})";
    }
}
