using BenchmarkDotNet.Attributes;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;
using X2Stream.Sink.Columnar;
using X2Stream.Sink.Files;
using X2Stream.Sink.Formats;

namespace X2Stream.Benchmarks.Stages;

/// <summary>From the rows of every table to Arrow. The figures are for the rows that one message makes.</summary>
public class ArrowBenchmarks
{
    private List<RowBatch> _rows = [];
    private BatchBuilder[] _builders = [];
    private DirectoryInfo _folder = null!;

    [GlobalSetup]
    public void Prepare()
    {
        var texts = new CodeTexts();
        _rows = Traffic.Rows;
        _builders = [.. Catalog.All.OrderBy(table => table.Number).Select(table => new BatchBuilder(table, texts))];
        _folder = Directory.CreateTempSubdirectory("x2stream-benchmark-");
    }

    /// <summary>Filling the columns' buffers, which are reused.</summary>
    [Benchmark(OperationsPerInvoke = Traffic.Messages)]
    public long Columns()
    {
        long count = 0;
        foreach (RowBatch rows in _rows)
        {
            BatchBuilder builder = _builders[rows.Table.Number];
            for (int next = 0; next < rows.Count; builder.Clear())
            {
                next = builder.Fill(rows, next, rows.Count);
                count += builder.RowCount;
            }
        }

        return count;
    }

    /// <summary>The same with new buffers, and writing the IPC files.</summary>
    [Benchmark(OperationsPerInvoke = Traffic.Messages)]
    public long Files()
    {
        using var sink = new FolderSink(_folder.FullName, FileFormat.Arrow);
        _rows.ForEach(sink.Write);
        sink.Complete();
        return _folder.EnumerateFiles().Sum(file => file.Length);
    }

    [GlobalCleanup]
    public void RemoveFiles() => _folder.Delete(recursive: true);
}
