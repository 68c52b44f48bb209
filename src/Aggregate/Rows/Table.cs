namespace X2Stream.Aggregate.Rows;

/// <summary>The one declaration of a table, from which every format and the reference page follow.</summary>
internal class Table
{
    private readonly Dictionary<string, int> _indexes = [];
    private readonly int[] _key;
    private readonly ColumnType[] _types;

    /// <param name="name">The name of its file, and the end of its topic's.</param>
    /// <param name="description">What one row is.</param>
    /// <param name="key">
    /// The columns that tell rows apart, separated by spaces; the first is the time of writing.
    /// </param>
    /// <param name="owner">The cell or node column that says which eNB a row belongs to.</param>
    /// <param name="columns">The columns, in the order in which rows are written.</param>
    protected Table(string name, string description, string key, string? owner, Column[] columns)
    {
        Name = name;
        Description = description;
        Columns = columns;
        _types = Array.ConvertAll(columns, column => column.Type);
        foreach (Column column in columns)
        {
            _indexes.Add(column.Name, _indexes.Count);
        }

        _key = Array.ConvertAll(key.Split(' '), IndexOf);
        Owner = owner is null ? null : IndexOf(owner);
        ListColumns = [.. _indexes.Values.Where(i => columns[i].Type == ColumnType.Int32List)];
        TextColumns = [.. _indexes.Values.Where(i => columns[i].Type == ColumnType.Text)];
        IsWindowed = columns[_key[0]].Name == "window_start";
    }

    public string Name { get; }

    public string Description { get; }

    /// <summary>Adding a column keeps the version; nothing else about a released table may change.</summary>
    public int Version { get; init; } = 1;

    public IReadOnlyList<Column> Columns { get; }

    public ReadOnlySpan<int> Key => _key;

    public int? Owner { get; }

    /// <summary>Its rows sum up a window, and are written when that ends.</summary>
    public bool IsWindowed { get; }

    /// <summary>The columns of one kind whose slots point into their batch.</summary>
    public int[] ListColumns { get; }

    /// <inheritdoc cref="ListColumns"/>
    public int[] TextColumns { get; }

    /// <summary>The table's place in the catalog.</summary>
    public int Number { get; set; }

    public int IndexOf(string column) => _indexes[column];

    public ColumnType TypeOf(int column) => _types[column];

    public bool Has(string column) => _indexes.ContainsKey(column);
}
