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
    private IOException? _failure;

    /// <summary>Opens every file, so that a folder that cannot be written is found before any input is read.</summary>
    public FolderSink(string folder, FileFormat format)
    {
        _folder = folder;
        var codeTexts = new CodeTexts();
        try
        {
            Directory.CreateDirectory(folder);
            foreach (Table table in Catalog.All)
            {
                string name = $"{table.Name}.{TableWriter.ExtensionOf(format)}";
                _tables.Add((name, new PendingFile(folder, name), TableWriter.Create(format, table, codeTexts)));
                _tables[^1].Writer.Start(_tables[^1].File.Stream);
            }
        }
        catch (Exception error) when (DiskErrors.Includes(error))
        {
            throw Fail(error);
        }
    }

    public void Write(RowBatch rows)
    {
        ThrowIfFailed();
        try
        {
            _tables[rows.Table.Number].Writer.Write(rows);
        }
        catch (Exception error) when (DiskErrors.Includes(error))
        {
            throw Fail(error);
        }
    }

    /// <summary>Nobody can read the files before the end, so rows wait for a full batch.</summary>
    public void Flush() => ThrowIfFailed();

    public void Commit() => throw new NotSupportedException("These files are whole only at the end; rotate them.");

    public void Complete()
    {
        ThrowIfFailed();
        try
        {
            _tables.ForEach(table => table.Writer.Finish());
            foreach ((string name, PendingFile file, _) in _tables)
            {
                // Renaming over the old file would make ext4 flush the new one first.
                string path = Path.Combine(_folder, name);
                File.Delete(path);
                file.Publish(path);
            }
        }
        catch (Exception error) when (DiskErrors.Includes(error))
        {
            throw Fail(error);
        }
    }

    public void Dispose() => _tables.ForEach(table => table.File.Dispose());

    private IOException Fail(Exception error)
    {
        Dispose();
        return _failure = DiskErrors.CannotWrite(_folder, error);
    }

    private void ThrowIfFailed()
    {
        if (_failure is not null)
        {
            throw _failure;
        }
    }
}
