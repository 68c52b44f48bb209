using System.Text;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;
using X2Stream.Sink.Columnar;
using X2Stream.Sink.Files;
using X2Stream.Sink.Formats;
using RecordBatch = Apache.Arrow.RecordBatch;

namespace X2Stream.Sink.Tests;

public sealed class ArrowBatchTests
{
    private static readonly RowBatch Rows = SampleRows.Of(MobilityTables.Handovers, 7_000);

    [Fact]
    public void A_callback_may_keep_its_batches()
    {
        List<RecordBatch> kept = [];
        using var sink = new RecordBatchSink((_, batch) => kept.Add(batch));
        sink.Write(Rows);
        sink.Complete();

        Assert.True(kept.Count > 1);
        Assert.Equal(ReadBack.Rows(Rows), kept.SelectMany(ReadBack.Rows));
    }

    [Fact]
    public void A_record_is_spelt_as_the_lines_of_a_file()
    {
        using var folder = new TempFolder();
        using var files = new FolderSink(folder.Path, FileFormat.Jsonl);
        Dictionary<string, string> spelt = [];
        foreach (RowBatch rows in Catalog.All.Select(table => SampleRows.Of(table, 70)))
        {
            var builder = new BatchBuilder(rows.Table, new CodeTexts());
            builder.Fill(rows, 0, rows.Count);
            byte[] record = ArrowStreams.Write(builder.Build(), new MemoryStream());
            spelt[rows.Table.Name] = Encoding.UTF8.GetString(JsonLinesWriter.Convert(record));
            files.Write(rows);
        }

        files.Complete();
        Assert.All(spelt, table => Assert.Equal(File.ReadAllText(folder[$"{table.Key}.jsonl"]), table.Value));
    }

    [Fact]
    public void Building_arrow_batches_allocates_less_than_eight_bytes_a_row()
    {
        var builder = new BatchBuilder(Rows.Table, new CodeTexts());
        void BuildAll()
        {
            for (int next = 0; next < Rows.Count; builder.Clear())
            {
                next = builder.Fill(Rows, next, Rows.Count);
                builder.Build();
            }
        }

        BuildAll();
        long before = GC.GetAllocatedBytesForCurrentThread();
        for (int i = 0; i < 5; i++)
        {
            BuildAll();
        }

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 8 * 5 * Rows.Count);
    }

    [Fact]
    public void Code_texts_are_formatted_once_and_stay_right_beyond_the_caches_bound()
    {
        int calls = 0;
        var cache = new CodeTextCache((code, utf8) =>
        {
            calls++;
            return CodeText.Hex(code, utf8);
        });
        Span<byte> expected = stackalloc byte[CodeText.MaxLength];
        for (long code = 0; code < CodeTextCache.MaxCodes + 1000; code++)
        {
            CodeText.Hex(code << 8, expected);
            Assert.True(cache[code << 8].SequenceEqual(expected[..16]) && cache[code << 8].Length == 16);
        }

        Assert.Equal(CodeTextCache.MaxCodes + 1000, calls);
        Assert.Equal("0000000000000000"u8, cache[0]);
    }
}
