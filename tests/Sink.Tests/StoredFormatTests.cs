using System.Text;
using Apache.Arrow.Ipc;
using X2Stream.Aggregate.Tables;
using X2Stream.Sink.Columnar;
using X2Stream.Sink.Delivery;
using X2Stream.Sink.Formats;
using X2Stream.Sink.Kafka;

namespace X2Stream.Sink.Tests;

/// <summary>What release 0.1 wrote must stay readable. Never make the samples anew.</summary>
public sealed class StoredFormatTests
{
    private static readonly byte[] Record = Sample("record-v1.bin"), SpoolFile = Sample("spool-v1.bin");

    [Fact]
    public void A_version_1_record_reads_and_its_columns_are_still_declared()
    {
        Assert.Equal(
            """{"window_start":"2023-11-14T22:13:20.000000Z","cell":"001-01-105217","indicator":"ul_hii","target_"""
            + """cell":null,"observed_ms":60000,"flagged_ms":[0,250,60000],"rntp_threshold_db":null,"""
            + "\"cell_name\":\"Hill 1\",\"partial\":false}\n",
            Encoding.UTF8.GetString(JsonLinesWriter.Convert(Record)));

        using var reader = new ArrowStreamReader(Record);
        var today = ArrowSchemas.Of(RadioTables.Interference);
        Assert.All(
            reader.Schema.FieldsList, field => Assert.Equal(field.DataType.TypeId, today[field.Name].DataType.TypeId));
    }

    [Fact]
    public void A_version_1_spool_file_reads()
    {
        List<KafkaRecord> records = [];

        Assert.Null(SpoolFormat.Read(SpoolFile, records));
        Assert.Equal(
            [("interference", 1, "7", -1, 1), ("other", 2, "", 3, 0)],
            records.Select(one => (one.Name, one.Version, Encoding.UTF8.GetString(one.Key), one.Partition, one.Rows)));
        Assert.Equal([Record, []], records.Select(record => record.Value));
    }

    [Fact]
    public void Any_cut_or_flipped_bit_in_a_spool_file_is_noticed()
    {
        for (int position = 0; position < SpoolFile.Length; position++)
        {
            byte[] flipped = [.. SpoolFile];
            flipped[position] ^= (byte)(1 << (position % 8));
            Assert.NotNull(SpoolFormat.Read(flipped, []));
            Assert.NotNull(SpoolFormat.Read(SpoolFile.AsSpan(0, position), []));
        }
    }

    [Fact]
    public void A_cut_record_is_refused_and_never_read_as_empty()
    {
        for (int length = 0; length < Record.Length; length += 8)
        {
            Assert.Throws<InvalidDataException>(() => JsonLinesWriter.Convert(Record[..length]));
        }
    }

    private static byte[] Sample(string name) =>
        File.ReadAllBytes(Path.Combine(Outside.Repository, "tests", "Sink.Tests", "Samples", name));
}
