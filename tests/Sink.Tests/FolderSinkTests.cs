using Apache.Arrow.Ipc;
using Apache.Arrow.Types;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;
using X2Stream.Sink.Files;
using X2Stream.Sink.Formats;

namespace X2Stream.Sink.Tests;

public sealed class FolderSinkTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public static TheoryData<FileFormat> Formats => [.. Enum.GetValues<FileFormat>()];

    public void Dispose() => _folder.Dispose();

    [Theory, MemberData(nameof(Formats))]
    public void Every_table_reads_back_equal(FileFormat format)
    {
        RowBatch[] tables = [.. Catalog.All.Select(table => SampleRows.Of(table, table.Number == 5 ? 0 : 150))];
        Write(format, tables);

        Assert.Equal(tables.Length, Directory.GetFileSystemEntries(_folder.Path).Length);
        Assert.All(tables, rows => Assert.Equal(ReadBack.Rows(rows), Read(rows.Table, format)));
    }

    [Theory, MemberData(nameof(Formats))]
    public void Batches_of_any_size_make_one_file(FileFormat format)
    {
        RowBatch rows = SampleRows.Of(MobilityTables.HandoverKpi, 21_000);
        int[] starts = [0, 1, 2, 63, 64, 129, 129, 700, rows.Count];
        Write(format, [.. starts.Zip(starts[1..], (start, end) => SampleRows.Slice(rows, start, end - start))]);

        Assert.Equal(ReadBack.Rows(rows), Read(rows.Table, format));
    }

    [Fact]
    public void An_empty_arrow_file_names_its_table_and_types()
    {
        Write(FileFormat.Arrow);

        using var reader = new ArrowFileReader(File.OpenRead(_folder["handovers.arrow"]));
        Assert.Null(reader.ReadNextRecordBatch());
        Assert.Equal("handovers", reader.Schema.Metadata["x2stream.table"]);
        Assert.Equal("1", reader.Schema.Metadata["x2stream.version"]);
        var time = Assert.IsType<TimestampType>(reader.Schema["start_time"].DataType);
        Assert.Equal((TimeUnit.Microsecond, "UTC"), (time.Unit, time.Timezone));
        Assert.IsType<StringType>(reader.Schema["outcome"].DataType);
    }

    [Fact]
    public void An_empty_parquet_file_names_its_table_and_types()
    {
        Write(FileFormat.Parquet);

        string path = _folder["handover_kpi.parquet"];
        Assert.Equal(
            MobilityTables.HandoverKpi.Columns.Select(column => $"{column.Name}|{ReadBack.SqlType(column.Type)}"),
            ReadBack.Query($"SELECT column_name, column_type FROM (DESCRIBE FROM '{path}')"));
        Assert.Contains(
            "x2stream.table|handover_kpi",
            ReadBack.Query($"SELECT decode(key), decode(value) FROM parquet_kv_metadata('{path}')"));
    }

    [Fact]
    public void A_filter_on_any_parquet_column_finds_the_rows_that_a_scan_finds()
    {
        RowBatch[] tables = [.. Catalog.All.Select(table => SampleRows.Of(table, 50))];
        Write(FileFormat.Parquet, tables);

        // DuckDB skips row groups by their statistics only when it filters the file, not a copy of its rows.
        foreach (var (table, column) in tables.SelectMany(rows => rows.Table.Columns.Select(each => (rows.Table, each)))
            .DistinctBy(pair => pair.each.Type))
        {
            string file = $"'{_folder[table.Name]}.parquet'", name = $"\"{column.Name}\"";
            string[] filters =
                ["= getvariable('low')", ">= getvariable('high')", "<= getvariable('low')", "IS NULL", "IS NOT NULL"];
            List<string> Counts(string source) => ReadBack.Query(
                $"CREATE TABLE copy AS FROM {file}; SET VARIABLE low = (SELECT min({name}) FROM copy);"
                + $"SET VARIABLE high = (SELECT max({name}) FROM copy);"
                + string.Concat(filters.Select(filter => $"SELECT count(*) FROM {source} WHERE {name} {filter};")));

            List<string> expected = Counts("copy");
            Assert.DoesNotContain("0", expected[..3]);
            Assert.Equal(expected, Counts(file));
        }
    }

    [Theory, MemberData(nameof(Formats))]
    public void A_failure_in_the_background_reaches_the_caller(FileFormat format)
    {
        RowBatch rows = SampleRows.Of(MobilityTables.Handovers, 8_000);
        using var file = new SmallDisk(50_000);
        using var writer = TableWriter.Create(format, rows.Table, new());
        writer.Start(file);

        Assert.Contains("No space left", Assert.Throws<IOException>(() =>
        {
            writer.Write(rows);
            writer.Finish();
        }).Message);
    }

    [Theory]
    [InlineData("=1+1", "\"'=1+1\"")]
    [InlineData("  @SUM(A1)", "\"'  @SUM(A1)\"")]
    [InlineData("+\"x\"", "\"'+\"\"x\"\"\"")]
    [InlineData("-2", "\"'-2\"")]
    [InlineData("\t=1", "\"'\t=1\"")]
    [InlineData("a;=1", "\"a;=1\"")]
    [InlineData("a=1", "a=1")]
    public void Text_in_csv_is_never_a_formula(string text, string field)
    {
        var rows = new RowBatch(HealthTables.Gaps);
        SampleRows.Add(rows, ("start_time", SampleRows.StartUs), ("probe", text));
        Write(FileFormat.Csv, rows);

        Assert.Contains($"\r\n2023-11-14T22:13:20.000000Z,,,{field}", File.ReadAllText(_folder["gaps.csv"]));
    }

    [Fact]
    public void Json_spells_odd_values_legally()
    {
        var rows = new RowBatch(RadioTables.AbsPatterns);
        SampleRows.Add(rows, ("time", long.MaxValue), ("blank_share", double.NaN), ("pattern", "\ud800"));
        SampleRows.Add(rows, ("time", -1L), ("blank_share", 1.0));
        Write(FileFormat.Jsonl, rows);

        string[] lines = File.ReadAllLines(_folder["abs_patterns.jsonl"]);
        Assert.StartsWith("{\"time\":\"9999-12-31T23:59:59.999999Z\"", lines[0]);
        Assert.Contains("\"blank_share\":null", lines[0]);
        Assert.StartsWith("{\"time\":\"1969-12-31T23:59:59.999999Z\"", lines[1]);
        Assert.Contains("\"blank_share\":1.0,", lines[1]);
    }

    [Fact]
    public void A_run_that_does_not_complete_leaves_the_earlier_files_alone()
    {
        RowBatch rows = SampleRows.Of(MobilityTables.Handovers, 10);
        Write(FileFormat.Arrow, rows);
        using (var sink = new FolderSink(_folder.Path, FileFormat.Arrow))
        {
            sink.Write(SampleRows.Of(MobilityTables.Handovers, 5_000));
        }

        Assert.Equal(Catalog.All.Count, Directory.GetFileSystemEntries(_folder.Path).Length);
        Assert.Equal(ReadBack.Rows(rows), Read(rows.Table, FileFormat.Arrow));
    }

    [Fact]
    public void A_run_replaces_earlier_files_and_what_a_crash_left()
    {
        Write(FileFormat.Jsonl, SampleRows.Of(MobilityTables.Handovers, 10));
        File.WriteAllText(_folder[".handovers.jsonl.partial"], "half a line");
        Write(FileFormat.Jsonl);

        Assert.Equal(Catalog.All.Count, Directory.GetFileSystemEntries(_folder.Path).Length);
        Assert.Empty(File.ReadAllText(_folder["handovers.jsonl"]));
    }

    [Fact]
    public void A_second_writer_is_refused_and_does_no_harm()
    {
        using var first = new FolderSink(_folder.Path, FileFormat.Csv);
        Assert.Contains(_folder.Path, Assert.Throws<IOException>(() => Write(FileFormat.Csv)).Message);

        first.Complete();
        Assert.Equal(Catalog.All.Count, Directory.GetFiles(_folder.Path, "*.csv").Length);
    }

    [Fact]
    public void A_full_disk_is_named_and_ends_the_output()
    {
        bool isDiscarded = false;
        var guard = new DiskGuard("out", () => isDiscarded = true);
        const int NoSpaceErrno = 28;

        var error = Assert.Throws<IOException>(() => guard.Run(0, _ => throw new IOException("", NoSpaceErrno)));
        Assert.Equal(("Cannot write to out: the disk is full (no space left).", true), (error.Message, isDiscarded));
        Assert.Same(error, Assert.Throws<IOException>(() => guard.Run(0, _ => { })));
    }

    [Fact]
    public void One_sinks_failure_at_the_end_does_not_cost_the_files()
    {
        using var sink = new FanOutSink(
            new RecordBatchSink((_, _) => throw new IOException("refused")),
            new FolderSink(_folder.Path, FileFormat.Arrow));
        RowBatch rows = SampleRows.Of(MobilityTables.Handovers, 10);
        sink.Write(rows);

        Assert.Equal("refused", Assert.Throws<IOException>(sink.Complete).Message);
        Assert.Equal(ReadBack.Rows(rows), Read(rows.Table, FileFormat.Arrow));
    }

    private List<string> Read(Table table, FileFormat format) =>
        ReadBack.File(_folder[$"{table.Name}.{TableWriter.ExtensionOf(format)}"], table, format);

    private void Write(FileFormat format, params RowBatch[] batches)
    {
        using var sink = new FolderSink(_folder.Path, format);
        Array.ForEach(batches, sink.Write);
        sink.Complete();
    }

    private sealed class SmallDisk(int sizeBytes) : MemoryStream
    {
        public override void Write(byte[] buffer, int offset, int count) => base.Write(
            buffer, offset, Length + count <= sizeBytes ? count : throw new IOException("No space left on device"));
    }
}
