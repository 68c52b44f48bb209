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
internal sealed class KafkaSink : IRowSink
{
    /// <summary>Consumers rely on which key an eNB has, so this never changes.</summary>
    public const int Buckets = 16;

    /// <summary>
    /// Of held rows. It dwarfs the schema in each record, and a busy table's buckets take about 3 MB.
    /// </summary>
    private const int RecordBytes = 112 * 1024;

    /// <summary>Events trickle in, and records of a row or two would be mostly schema.</summary>
    private static readonly TimeSpan EventInterval = TimeSpan.FromSeconds(1);

    private static readonly byte[][] Keys =
        [.. Enumerable.Range(0, Buckets).Select(i => Encoding.UTF8.GetBytes($"{i}"))];
    private static readonly string[] Names = [.. Catalog.All.Select(table => table.Name)];

    private readonly Outbox _outbox;
    private readonly Func<int, byte[]> _rent;
    private readonly CodeTexts _codeTexts = new();
    private readonly ByteBuffer _scratch = new();
    private readonly HeldTable?[] _tables = new HeldTable?[Catalog.All.Count];
    private long _eventsSentAt;

    private KafkaSink(Outbox outbox)
    {
        _outbox = outbox;
        _rent = outbox.Pool.Rent;
    }

    /// <summary>For a run with an end; see <see cref="Outbox.Connect"/>.</summary>
    public static KafkaSink Connect(KafkaSettings settings, SinkMonitor? monitor = null) =>
        new(Outbox.Connect(settings, Names, monitor));

    /// <summary>The same while the run begins; see <see cref="Outbox.BeginConnecting"/>.</summary>
    public static KafkaSink BeginConnecting(KafkaSettings settings) => new(Outbox.BeginConnecting(settings, Names));

    /// <summary>For a service; see <see cref="Outbox.Start"/>.</summary>
    public static KafkaSink Start(KafkaSettings settings, DeliveryOptions options) =>
        new(Outbox.Start(settings, Names, options));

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
        _outbox.Flush();
    }

    public void Commit()
    {
        SendHeld(withEvents: true);
        _outbox.Commit();
    }

    public void Complete()
    {
        SendHeld(withEvents: true);
        _outbox.Complete();
    }

    public void Dispose() => _outbox.Dispose();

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
            byte[] value = IpcFraming.ToStream(table.Builder, _scratch, _rent);
            table.Builder.Clear();
            if (value.Length >= KafkaRecord.ValueLimitBytes && count > 1)
            {
                most = count / 2;
                continue;
            }

            _outbox.Add(
                new(rows.Table.Name, rows.Table.Version, Keys[bucket], value) { Rows = count, IsPooled = true });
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
