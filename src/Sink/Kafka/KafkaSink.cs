using System.Diagnostics;
using System.Text;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;
using X2Stream.Sink.Columnar;
using X2Stream.Sink.Delivery;

namespace X2Stream.Sink.Kafka;

/// <summary>
/// Sends each table to its topic as Arrow IPC streams. Rows are sorted into a few buckets by their eNB, and a record's
/// key is its bucket: an eNB's rows keep to one partition and to their order, and records stay large.
/// </summary>
internal sealed class KafkaSink(KafkaProducer producer) : IRowSink
{
    /// <summary>Consumers rely on which key an eNB has, so this never changes.</summary>
    public const int Buckets = 16;

    /// <summary>Of held rows. It dwarfs the schema, and keeps most records off the large object heap.</summary>
    private const int RecordBytes = 64 * 1024;

    /// <summary>Events trickle in, and records of a row or two would be mostly schema.</summary>
    private static readonly TimeSpan EventInterval = TimeSpan.FromSeconds(1);

    private static readonly byte[][] Keys =
        [.. Enumerable.Range(0, Buckets).Select(i => Encoding.UTF8.GetBytes($"{i}"))];

    private static readonly TopicSpec[] Topics = [.. Catalog.All.Select(table => new TopicSpec(table.Name, 4))];

    private readonly CodeTexts _codeTexts = new();
    private readonly MemoryStream _scratch = new();
    private readonly HeldTable?[] _tables = new HeldTable?[Catalog.All.Count];
    private long _eventsSentAt;

    /// <summary>For a run with an end; see <see cref="KafkaProducer.Connect"/>.</summary>
    public static KafkaSink Connect(KafkaSettings settings, SinkMonitor? monitor = null) =>
        new(KafkaProducer.Connect(settings, Topics, monitor));

    /// <summary>The same while the run begins; see <see cref="KafkaProducer.BeginConnecting"/>.</summary>
    public static KafkaSink BeginConnecting(KafkaSettings settings) =>
        new(KafkaProducer.BeginConnecting(settings, Topics));

    /// <summary>For a service; see <see cref="KafkaProducer.Start"/>.</summary>
    public static KafkaSink Start(KafkaSettings settings, DeliveryOptions options) =>
        new(KafkaProducer.Start(settings, Topics, options));

    public void Write(RowBatch rows)
    {
        HeldTable table = _tables[rows.Table.Number] ??= new HeldTable(rows.Table, _codeTexts);
        for (int index = 0; index < rows.Count; index++)
        {
            Row row = rows[index];
            int bucket = row.Group.ShardOf(Buckets);
            table.Buckets[bucket].Add(row);
            if (table.Buckets[bucket].SizeBytes >= RecordBytes)
            {
                Send(table, bucket);
            }
        }
    }

    /// <summary>Sends the rows of windows at once, and those of events once a second.</summary>
    public void Flush()
    {
        SendHeld(withEvents: Stopwatch.GetElapsedTime(_eventsSentAt) >= EventInterval);
        producer.Flush();
    }

    public void Commit()
    {
        SendHeld(withEvents: true);
        producer.Commit();
    }

    public void Complete()
    {
        SendHeld(withEvents: true);
        producer.Complete();
    }

    public void Dispose()
    {
        producer.Dispose();
        _scratch.Dispose();
    }

    private void SendHeld(bool withEvents)
    {
        _eventsSentAt = withEvents ? Stopwatch.GetTimestamp() : _eventsSentAt;
        foreach (HeldTable? table in _tables)
        {
            for (int bucket = 0; table is not null && (withEvents || table.IsPrompt) && bucket < Buckets; bucket++)
            {
                Send(table, bucket);
            }
        }
    }

    private void Send(HeldTable table, int bucket)
    {
        RowBatch rows = table.Buckets[bucket].Rows;
        for (int start = 0, most = rows.Count; start < rows.Count;)
        {
            int count = table.Builder.Fill(rows, start, Math.Min(start + most, rows.Count)) - start;
            byte[] value = ArrowStreams.Write(table.Builder.Build(), _scratch);
            table.Builder.Clear();
            if (value.Length >= KafkaRecord.ValueLimitBytes && count > 1)
            {
                most = count / 2;
                continue;
            }

            producer.Add(new(rows.Table.Name, rows.Table.Version, Keys[bucket], value) { Rows = count });
            start += count;
        }

        table.Buckets[bucket].Clear();
    }

    private sealed class HeldTable(Table table, CodeTexts codeTexts)
    {
        public HeldRows[] Buckets { get; } = [.. Keys.Select(_ => new HeldRows(table))];

        public BatchBuilder Builder { get; } = new(table, codeTexts);

        public bool IsPrompt { get; } = Urgency.IsPrompt(table);
    }
}
