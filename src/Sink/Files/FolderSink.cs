using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;
using X2Stream.Sink.Columnar;
using X2Stream.Sink.Formats;

namespace X2Stream.Sink.Files;

/// <summary>
/// Writes <c>TABLE.FORMAT</c> for every table, empty ones too. The files appear, and replace those of an earlier run,
/// only once all of them are whole.
/// </summary>
internal sealed class FolderSink : IRowSink
{
    private readonly string _folder;
    private readonly List<(string Name, PendingFile File, TableWriter Writer)> _tables = [];
    private readonly DiskGuard _guard;

    /// <summary>Opens every file, so that a folder that cannot be written is found before any input is read.</summary>
    public FolderSink(string folder, FileFormat format)
    {
        _folder = folder;
        _guard = new DiskGuard(folder, Dispose);
        _guard.Run(format, Open);
    }

    public void Write(RowBatch rows) =>
        _guard.Run((_tables[rows.Table.Number].Writer, Rows: rows), static write => write.Writer.Write(write.Rows));

    /// <summary>Nobody can read the files before the end, so rows wait for a full batch.</summary>
    public void Flush()
    {
    }

    public void Commit() => throw new NotSupportedException("These files are whole only at the end; rotate them.");

    public void Complete() => _guard.Run(this, static sink => sink.Publish());

    public void Dispose()
    {
        foreach ((_, PendingFile file, TableWriter writer) in _tables)
        {
            writer.Dispose();
            file.Dispose();
        }
    }

    private void Open(FileFormat format)
    {
        var codeTexts = new CodeTexts();
        Directory.CreateDirectory(_folder);
        foreach (Table table in Catalog.All)
        {
            string name = $"{table.Name}.{TableWriter.ExtensionOf(format)}";
            _tables.Add((name, new PendingFile(_folder, name), TableWriter.Create(format, table, codeTexts)));
            _tables[^1].Writer.Start(_tables[^1].File.Stream);
        }
    }

    private void Publish()
    {
        Task.WhenAll(_tables.Select(table => Task.Run(table.Writer.Finish))).GetAwaiter().GetResult();
        foreach ((string name, PendingFile file, _) in _tables)
        {
            // Renaming over the old file would make ext4 flush the new one first.
            string path = Path.Combine(_folder, name);
            File.Delete(path);
            file.Publish(path);
        }
    }
}
