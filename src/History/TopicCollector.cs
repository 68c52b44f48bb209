using System.Diagnostics;
using Confluent.Kafka;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;
using X2Stream.Sink.Columnar;
using X2Stream.Sink.Kafka;

namespace X2Stream.History;

/// <summary>
/// Adds the rows of every table's topic to a history. Its offsets are kept in the history and not in a group, so each
/// history gets all partitions, and a new one begins with all that Kafka still has. Any thread may read its counts.
/// </summary>
internal sealed class TopicCollector : IDisposable
{
    private static readonly TimeSpan
        PollInterval = TimeSpan.FromMilliseconds(200), CommitInterval = TimeSpan.FromSeconds(15),
        SearchInterval = TimeSpan.FromSeconds(3);

    private readonly Dictionary<string, Table> _tables =
        Catalog.All.ToDictionary(table => KafkaRecord.TopicOf(table.Name));

    private readonly KafkaSettings _settings;
    private readonly HistorySink _sink;
    private readonly Action<string> _warn;
    private readonly ClientDiagnostics _errors;
    private readonly IConsumer<byte[], byte[]> _consumer;
    private readonly ClusterAdmin _admin;
    private readonly Dictionary<TopicPartition, long> _next = [];
    private readonly HashSet<TopicPartition> _assigned = [], _behind = [];
    private long _heardAt = Stopwatch.GetTimestamp(), _recordAt, _committedRecords;

    public TopicCollector(KafkaSettings settings, HistorySink sink, Action<string> warn)
    {
        (_settings, _sink, _warn, _errors) = (settings, sink, warn, new ClientDiagnostics(settings));
        _consumer = settings.BuildConsumer(
            _errors.Note, ("enable.auto.commit", "false"), ("enable.partition.eof", "true"),
            ("auto.offset.reset", "earliest"));
        _admin = new ClusterAdmin(_consumer, settings, _errors);
        foreach (string line in File.Exists(OffsetsPath) ? File.ReadAllLines(OffsetsPath) : [])
        {
            // Without its offset a partition is read again, which adds nothing twice.
            if (line.Split(' ') is [var topic, var number, var offset]
                && int.TryParse(number, out int partition) && long.TryParse(offset, out long next))
            {
                _next[new TopicPartition(topic, partition)] = next;
            }
        }
    }

    public long Records { get; private set; }

    public long DamagedRecords { get; private set; }

    /// <summary>Those that Kafka deleted before they were read.</summary>
    public long MissedRecords { get; private set; }

    /// <summary>Why Kafka does not answer; null while it does.</summary>
    public string? Trouble { get; private set; }

    /// <summary>Some partition has not been read to its end since the start or an outage.</summary>
    public bool IsCatchingUp => _sink.IsCatchingUp;

    public TimeSpan? SinceLastRecord => _recordAt == 0 ? null : Stopwatch.GetElapsedTime(_recordAt);

    private string OffsetsPath => Path.Combine(_sink.WorkPath, "offsets");

    /// <summary>Returns on a signal, or once all is read and nothing has come for the idle time.</summary>
    public void Run(TimeSpan? idleTime, CancellationToken stopping)
    {
        long startedAt = Stopwatch.GetTimestamp(), committedAt = startedAt, searchedAt = 0;
        while (!stopping.IsCancellationRequested)
        {
            if (searchedAt == 0 || Stopwatch.GetElapsedTime(searchedAt) >= SearchInterval)
            {
                FindPartitions();
                searchedAt = Stopwatch.GetTimestamp();
            }

            _sink.IsCatchingUp = _behind.Count > 0;
            Take(Poll());
            _sink.Flush();
            if (Stopwatch.GetElapsedTime(committedAt) >= CommitInterval)
            {
                Commit();
                committedAt = Stopwatch.GetTimestamp();
            }

            if (_behind.Count == 0 && Stopwatch.GetElapsedTime(Math.Max(startedAt, _recordAt)) >= idleTime)
            {
                break;
            }
        }

        Commit();
        _sink.Complete();
    }

    public void Dispose()
    {
        _admin.Dispose();
        _consumer.Dispose();
    }

    /// <summary>
    /// Topics and partitions may appear at any time. Asking for them also tells whether Kafka is there.
    /// </summary>
    private void FindPartitions()
    {
        if (_admin.TryListTopics())
        {
            TopicPartition[] added =
            [
                .. _admin.Topics.Where(topic => _tables.ContainsKey(topic.Topic))
                    .SelectMany(
                        topic => topic.Partitions.Select(each => new TopicPartition(topic.Topic, each.PartitionId)))
                    .Where(_assigned.Add),
            ];
            _behind.UnionWith(added);
            _consumer.IncrementalAssign(added.Select(partition =>
                new TopicPartitionOffset(partition, _next.GetValueOrDefault(partition, Offset.Beginning))));
            (_heardAt, Trouble) = (Stopwatch.GetTimestamp(), null);
        }
        else if (Trouble is null && Stopwatch.GetElapsedTime(_heardAt) >= _settings.Timeout)
        {
            Trouble = _errors.Explain(_settings.Timeout);
            _warn($"{Trouble} Waiting for it.");
        }
    }

    private ConsumeResult<byte[], byte[]>? Poll()
    {
        try
        {
            return _consumer.Consume(PollInterval);
        }
        catch (KafkaException error) when (error.Error.Code == ErrorCode.GroupAuthorizationFailed)
        {
            return null; // The client insists on a group's name, but nothing here needs the group.
        }
        catch (KafkaException error)
        {
            throw new IOException(
                $"Cannot read from Kafka at {_settings.Brokers}: {_settings.WithoutSecrets(error.Error.Reason)}.",
                    error);
        }
    }

    private void Take(ConsumeResult<byte[], byte[]>? record)
    {
        if (record is null || record.IsPartitionEOF)
        {
            _behind.Remove(record?.TopicPartition!);
            return;
        }

        if (_next.TryGetValue(record.TopicPartition, out long expected)
            && record.Offset - expected is > 0 and long missed)
        {
            MissedRecords += missed;
            _warn($"Kafka deleted {missed:N0} records of {record.TopicPartition} before they were read.");
        }

        try
        {
            ArrowStreams.Read(record.Message.Value, batch => _sink.Write(_tables[record.Topic], batch));
        }
        catch (InvalidDataException error)
        {
            DamagedRecords++;
            _warn($"Skipped offset {record.Offset} of {record.TopicPartition}: {error.Message}.");
        }

        (_next[record.TopicPartition], _recordAt) = (record.Offset + 1, Stopwatch.GetTimestamp());
        Records++;
    }

    /// <summary>The rows are safe before their offsets are written.</summary>
    private void Commit()
    {
        if (_committedRecords == Records)
        {
            return;
        }

        _sink.Commit();
        File.WriteAllLines(
            $"{OffsetsPath}.new", _next.Select(each => $"{each.Key.Topic} {each.Key.Partition.Value} {each.Value}"));
        File.Move($"{OffsetsPath}.new", OffsetsPath, overwrite: true);
        _committedRecords = Records;
    }
}
