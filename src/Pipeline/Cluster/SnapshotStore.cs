using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;
using Confluent.Kafka;
using X2Stream.Pipeline.Version1.Cluster;
using X2Stream.Sink.Delivery;
using X2Stream.Sink.Kafka;
using ZstdSharp;
using ZstdSharp.Unsafe;

namespace X2Stream.Pipeline.Cluster;

/// <summary>
/// Keeps tasks' states on a Kafka topic, each as one zstd frame in as many records as it needs. Two sets of keys take
/// turns, so that compaction cannot remove a whole snapshot for an unfinished one.
/// </summary>
internal sealed class SnapshotStore(KafkaSettings kafka, EventTopic topic, KafkaProducer producer) : IDisposable
{
    public const int Version = StateFormat.Version;

    private const int PieceBytes = 900_000;

    private readonly Dictionary<int, long> _generations = [];
    private readonly ClientDiagnostics _errors = new(kafka);
    private IConsumer<byte[], byte[]>? _consumer;

    private IConsumer<byte[], byte[]> Consumer => _consumer ??= kafka.BuildConsumer(_errors.Note,
        ("enable.auto.commit", "false"), ("enable.partition.eof", "true"), ("fetch.wait.max.ms", "10"),
        ("auto.offset.reset", "earliest"));

    public static byte[] Compress(TaskState state)
    {
        var compressed = new MemoryStream();
        using (var zstd = new CompressionStream(compressed, level: 1))
        {
            zstd.SetParameter(ZSTD_cParameter.ZSTD_c_checksumFlag, 1);
            using var buffered = new BufferedStream(zstd, 1 << 16);
            StateFormat.Write(buffered, state);
        }

        return compressed.ToArray();
    }

    /// <summary>Adds a snapshot to the producer. The task's number is the same for every worker.</summary>
    public void Save(int number, TaskState state)
    {
        byte[] snapshot = Compress(state);
        long generation = _generations[number] = _generations.GetValueOrDefault(number) + 1,
            id = Random.Shared.NextInt64();
        byte[][] pieces = [.. snapshot.Chunk(PieceBytes)];
        foreach ((int index, byte[] piece) in pieces.Index())
        {
            var head = new Head(Version, number, id, generation, index, pieces.Length);
            byte[] key = Encoding.UTF8.GetBytes($"{number}/{generation % 2}/{index}");
            producer.Add(new KafkaRecord(topic.Name, Version, key,
                [.. MemoryMarshal.AsBytes([head]), .. piece])
            { Partition = number % topic.Partitions });
        }
    }

    /// <summary>
    /// The task's newest whole snapshot; null if there is none. The topic may have gained partitions since it was
    /// written, so where the task's own has none, those that were its own before are searched.
    /// </summary>
    public Snapshot? Find(int number, int mostVersion = int.MaxValue)
    {
        foreach (int partition in Enumerable.Range(1, topic.Partitions).Reverse().Select(n => number % n).Distinct())
        {
            if (Search(number, mostVersion, PartitionOf(topic, partition)) is { } found)
            {
                return found;
            }
        }

        return null;
    }

    /// <summary>The state in the task's newest snapshot, which its next ones follow.</summary>
    public TaskState? Load(int number, GroupImport import)
    {
        if (Find(number) is not { } found)
        {
            return null;
        }

        _generations[number] = found.Generation;
        try
        {
            using Stream bytes = found.Open();
            return found.Version == 1 ? import.Read(number, bytes) : StateFormat.Read<TaskState>(bytes);
        }
        catch (Exception error) when (error is ZstdException or EndOfStreamException or InvalidDataException)
        {
            throw new InvalidDataException(
                "A snapshot of the group is damaged. Start a new --group, which reads the events again.", error);
        }
    }

    /// <summary>The values in a partition of any topic, from an offset to its present end.</summary>
    public IEnumerable<byte[]> ReadFrom(EventTopic other, int partition, long offset)
    {
        WatermarkOffsets ends = Consumer.QueryWatermarkOffsets(PartitionOf(other, partition), kafka.Timeout);
        offset = Math.Max(offset, ends.Low);
        return offset < ends.High ? Read(PartitionOf(other, partition), offset, ends.High) : [];
    }

    public void Dispose() => _consumer?.Dispose();

    private static TopicPartition PartitionOf(EventTopic topic, int partition) =>
        new(KafkaRecord.TopicOf(topic.Name), partition);

    /// <summary>Looks ever further back from the partition's end.</summary>
    private Snapshot? Search(int number, int mostVersion, TopicPartition partition)
    {
        WatermarkOffsets ends = Consumer.QueryWatermarkOffsets(partition, kafka.Timeout);
        Snapshot? found = null;
        for (long reach = 64, start = ends.High; found is null && start > ends.Low; reach *= 4)
        {
            start = Math.Max(ends.Low, ends.High - reach);
            found = Newest(number, mostVersion, Read(partition, start, ends.High));
        }

        return found;
    }

    private static Snapshot? Newest(int number, int mostVersion, IEnumerable<byte[]> values)
    {
        Dictionary<long, SortedList<int, byte[]>> unfinished = [];
        Snapshot? newest = null;
        foreach (byte[] value in values)
        {
            if (!MemoryMarshal.TryRead(value, out Head head) || head.Task != number || head.Version > mostVersion)
            {
                continue;
            }

            if (head.Version > Version)
            {
                throw new InvalidDataException(
                    $"A snapshot has format version {head.Version}; this release reads up to {Version}.");
            }

            unfinished.TryAdd(head.Id, []);
            unfinished[head.Id][head.Index] = value[Marshal.SizeOf<Head>()..];
            if (unfinished[head.Id].Count == head.Count && unfinished.Remove(head.Id, out var pieces))
            {
                newest = new Snapshot(head.Version, head.Generation, [.. pieces.Values.SelectMany(piece => piece)]);
            }
        }

        return newest;
    }

    private IEnumerable<byte[]> Read(TopicPartition partition, long start, long end)
    {
        IConsumer<byte[], byte[]> consumer = Consumer;
        consumer.Assign(new TopicPartitionOffset(partition, start));
        for (long heardAt = Stopwatch.GetTimestamp(); ;)
        {
            if (consumer.Consume(TimeSpan.FromMilliseconds(100)) is { } result)
            {
                heardAt = Stopwatch.GetTimestamp();
                yield return result.Message?.Value ?? [];
                if (result.IsPartitionEOF || result.Offset >= end - 1)
                {
                    consumer.Unassign();
                    yield break;
                }
            }
            else if (Stopwatch.GetElapsedTime(heardAt) >= kafka.Timeout)
            {
                throw new IOException(_errors.Explain(kafka.Timeout));
            }
        }
    }

    /// <summary>The start of each record, in every version.</summary>
    private readonly record struct Head(int Version, int Task, long Id, long Generation, int Index, int Count);
}

/// <summary>A task's state, compressed.</summary>
internal sealed record Snapshot(int Version, long Generation, byte[] Bytes)
{
    public Stream Open() => new BufferedStream(new DecompressionStream(new MemoryStream(Bytes), leaveOpen: false));
}
