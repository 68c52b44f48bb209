using X2Stream.Aggregate.Rows;
using X2Stream.History;
using X2Stream.History.Layout;

namespace X2Stream.Dashboard.Tests.Fixtures;

/// <summary>A history in a folder of its own, and its page.</summary>
internal sealed class MadeHistory : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly HistoryOptions _options;
    private readonly Dictionary<(Period, int), byte[]> _reports = [];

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
        _reports.Clear();
    }

    /// <summary>Tests that share a history share its report.</summary>
    public byte[] ReportOf(Period period, int maxBytes)
    {
        if (!_reports.TryGetValue((period, maxBytes), out byte[] report))
        {
            using var file = new MemoryStream();
            Report.Write(Page, period, file, maxBytes);
            report = _reports[(period, maxBytes)] = file.ToArray();
        }

        return report;
    }

    public void Dispose()
    {
        Page.Dispose();
        _folder.Dispose();
    }
}
