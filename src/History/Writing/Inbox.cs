using Apache.Arrow;
using X2Stream.Aggregate.Tables;
using X2Stream.Sink.Files;
using X2Stream.Sink.Formats;
using Table = X2Stream.Aggregate.Rows.Table;

namespace X2Stream.History.Writing;

/// <summary>
/// Gathers rows in Parquet files, as they come. A published file survives a kill, and waits for the importer. So the
/// pipeline never waits for DuckDB.
/// </summary>
internal sealed class Inbox : IDisposable
{
    private const int RowsInFile = 500_000;

    private readonly string _folder;
    private readonly Action _published;
    private readonly Dictionary<Table, OpenFile> _open = [];
    private long _number;

    public Inbox(string folder, Action published)
    {
        (_folder, _published) = (folder, published);
        PendingFile.DeleteLeftovers(folder);
        _number = Directory.GetFiles(folder).Select(path => Parse(path).Number).DefaultIfEmpty().Max();
    }

    /// <summary>The published files, oldest first. Those of a later release's tables stay for that release.</summary>
    public IEnumerable<(Table Table, string Path)> Waiting => Directory.GetFiles(_folder, "*.parquet")
        .Select(path => (Parsed: Parse(path), Path: path)).Where(file => file.Parsed.Table is not null)
        .OrderBy(file => file.Parsed.Number).Select(file => (file.Parsed.Table!, file.Path));

    public void Write(Table table, RecordBatch batch)
    {
        // Workers of two releases may share a topic.
        if (_open.TryGetValue(table, out OpenFile? file) && !Names(file.Schema).SequenceEqual(Names(batch.Schema)))
        {
            Publish(table);
        }

        if (!_open.TryGetValue(table, out file))
        {
            _open.Add(table, file = new OpenFile(new PendingFile(_folder, table.Name), batch.Schema));
        }

        file.Writer.Write(batch);
        if ((file.Rows += batch.Length) >= RowsInFile)
        {
            Publish(table);
        }
    }

    public void PublishAll() => _open.Keys.ToList().ForEach(Publish);

    /// <summary>Drops the rows that are not published.</summary>
    public void Dispose()
    {
        _open.Values.ToList().ForEach(file => file.Dispose());
        _open.Clear();
    }

    private static IEnumerable<string> Names(Schema schema) => schema.FieldsList.Select(field => field.Name);

    private static (long Number, Table? Table) Parse(string path) =>
        Path.GetFileName(path).Split('.') is [var digits, var table, _] && long.TryParse(digits, out long number)
            ? (number, Catalog.Find(table))
            : default;

    private void Publish(Table table)
    {
        _open.Remove(table, out OpenFile? file);
        using (file)
        {
            file!.Writer.Finish();
            file.File.PublishDurably(Path.Combine(_folder, $"{++_number}.{table.Name}.parquet"));
        }

        _published();
    }

    private sealed record OpenFile(PendingFile File, Schema Schema) : IDisposable
    {
        public ParquetWriter Writer { get; } = new(File.Stream, Schema);

        public long Rows { get; set; }

        public void Dispose()
        {
            Writer.Dispose();
            File.Dispose();
        }
    }
}
