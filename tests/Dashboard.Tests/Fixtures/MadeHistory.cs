using X2Stream.Aggregate.Rows;
using X2Stream.History;

namespace X2Stream.Dashboard.Tests.Fixtures;

/// <summary>A history in a folder of its own, and its page.</summary>
internal sealed class MadeHistory : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly HistoryOptions _options;

    /// <summary>Without options nothing is rolled up, which is quickest.</summary>
    public MadeHistory(IEnumerable<RowBatch> batches = null, HistoryOptions options = null)
    {
        _options = options ?? new HistoryOptions { IsTemporary = true };
        Page = new PageSource(Path, "");
        Add([.. batches ?? []]);
    }

    public string Path => _folder["history"];

    public PageSource Page { get; }

    public HistorySink Open() => HistorySink.Open(Path, _options);

    public void Add(params RowBatch[] batches)
    {
        using HistorySink sink = Open();
        Array.ForEach(batches, sink.Write);
        sink.Complete();
    }

    public void Dispose()
    {
        Page.Dispose();
        _folder.Dispose();
    }
}
