using System.Globalization;
using System.Text;
using X2Stream.Aggregate.Rows;
using X2Stream.Sink.Kafka;

namespace X2Stream.Sink.Tests;

/// <summary>
/// Rows with their record keys, sorted by key and otherwise in their order: what Kafka must preserve.
/// </summary>
internal static class KafkaRows
{
    public static List<(int Key, string Row)> Expected(params RowBatch[] batches) =>
    [
        .. batches
            .SelectMany(rows => ReadBack.Rows(rows).Select((line, i) => (Key: (int)(rows[i].Group.Hash >> 28), line)))
            .OrderBy(row => row.Key),
    ];

    public static List<(int Key, string Row)> Read(MockKafka kafka, Table table) =>
    [
        .. kafka.Read(KafkaRecord.TopicOf(table.Name))
            .SelectMany(record => ReadBack.ArrowStream(record.Message.Value).Select(line =>
                (Key: int.Parse(Encoding.UTF8.GetString(record.Message.Key), CultureInfo.InvariantCulture), line)))
            .OrderBy(row => row.Key),
    ];
}
