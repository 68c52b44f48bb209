using System.Collections.Concurrent;
using System.Text;
using X2Stream.Aggregate.Rows;
using X2Stream.Sink.Formats;

namespace X2Stream.History.Tests;

/// <summary>A history in a folder of its own.</summary>
internal sealed class TestHistory : IDisposable
{
    private readonly TempFolder _folder = new();
    private HistoryReader _reader;

    public string Path => _folder["history"];

    public ConcurrentQueue<string> Warnings { get; } = [];

    public string[] Files(string tier = "") =>
    [
        .. Directory.Exists($"{Path}/{tier}")
            ? Directory.GetFiles($"{Path}/{tier}", "*.parquet", SearchOption.AllDirectories).Order()
            : Enumerable.Empty<string>(),
    ];

    public HistorySink Open(HistoryOptions options = null) =>
        HistorySink.Open(Path, (options ?? new HistoryOptions()) with { Warn = Warnings.Enqueue });

    /// <summary>Adds rows as one analysis does.</summary>
    public void Add(IEnumerable<RowBatch> batches, HistoryOptions options = null)
    {
        using HistorySink sink = Open(options);
        batches.ToList().ForEach(sink.Write);
        sink.Complete();
    }

    /// <summary>The lines of a query's CSV, without the head.</summary>
    public string[] Ask(string sql, TimeZoneInfo zone = null)
    {
        using var text = new MemoryStream();
        Query.Run(_reader ??= new HistoryReader(Path), sql, zone, schema => new CsvWriter(text, schema));
        return Encoding.UTF8.GetString(text.ToArray()).Split("\r\n")[1..^1];
    }

    public void Dispose()
    {
        _reader?.Dispose();
        _folder.Dispose();
    }
}
