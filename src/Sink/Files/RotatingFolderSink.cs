using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;
using X2Stream.Sink.Columnar;
using X2Stream.Sink.Formats;

namespace X2Stream.Sink.Files;

/// <summary>
/// A service's files: under <c>FOLDER/TABLE/</c>, each visible only when whole, and never overwritten.
/// </summary>
internal sealed class RotatingFolderSink : IRowSink
{
    private readonly RotatingTable[] _tables;
    private readonly Retention _retention;
    private readonly TimeProvider _clock;
    private readonly DiskGuard _guard;

    public RotatingFolderSink(string folder, FileFormat format, RotationOptions options)
    {
        var codeTexts = new CodeTexts();
        _clock = options.Clock;
        _retention = new Retention(options);
        _tables =
            [.. Catalog.All.Select(table => new RotatingTable(table, folder, format, options, _retention, codeTexts))];
        _guard = new DiskGuard(folder, Dispose);
        _guard.Run(_tables, tables =>
        {
            Array.ForEach(tables, table => table.Prepare());
            FolderSync.Flush(folder);
        });
        _retention.DeleteExpired(_clock.GetUtcNow());
    }

    public void Write(RowBatch rows)
    {
        if (rows.Count > 0)
        {
            _guard.Run((Table: _tables[rows.Table.Number], Rows: rows), static write => write.Table.Write(write.Rows));
        }
    }

    public void Flush() => Publish(static table => table.IsDue);

    public void Commit() => Publish(static _ => true);

    public void Complete() => Commit();

    public void Dispose() => Array.ForEach(_tables, table => table.Dispose());

    private void Publish(Func<RotatingTable, bool> isWanted)
    {
        _guard.Run((Tables: _tables, IsWanted: isWanted), static publish =>
        {
            foreach (RotatingTable table in publish.Tables)
            {
                if (publish.IsWanted(table))
                {
                    table.Publish();
                }
            }
        });
        _retention.DeleteExpired(_clock.GetUtcNow());
    }
}
