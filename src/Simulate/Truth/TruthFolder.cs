namespace X2Stream.Simulate.Truth;

/// <summary>Writes the truth as a folder with one CSV file for each table.</summary>
internal sealed class TruthFolder : IDisposable
{
    public const int FormatVersion = 1;

    private readonly Dictionary<TruthTable, StreamWriter> _files = new(ReferenceEqualityComparer.Instance);

    public TruthFolder(string path, long seed)
    {
        Directory.CreateDirectory(path);
        File.WriteAllText(
            Path.Combine(path, "truth.json"), $"{{\"format_version\": {FormatVersion}, \"seed\": {seed}}}\n");
        foreach (TruthTable table in TruthTable.All)
        {
            _files[table] = new StreamWriter(Path.Combine(path, $"{table.Name}.csv")) { NewLine = "\n" };
            Add(new TruthRow(table, table.Columns));
        }
    }

    // The values are all the simulator's own, and none holds a quote or a line break.
    public void Add(TruthRow row) => _files[row.Table].WriteLine(
        string.Join(',', row.Values.Select(value => value?.Contains(',') == true ? $"\"{value}\"" : value)));

    public void Dispose()
    {
        foreach (StreamWriter file in _files.Values)
        {
            file.Dispose();
        }
    }
}
