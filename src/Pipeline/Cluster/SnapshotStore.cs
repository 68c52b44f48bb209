using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;
using Confluent.Kafka;
using X2Stream.Aggregate.Storage;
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
    public const int Version = 1;

    private const int PieceBytes = 900_000;

    private readonly Dictionary<int, long> _generations = [];
    private readonly ClientDiagnostics _errors = new(kafka);
    private IConsumer<byte[], byte[]>? _consumer;

    public static byte[] Pack(PartitionTask task)
    {
        var packed = new MemoryStream();
        using (var zstd = new CompressionStream(packed, level: 1))
        {
            zstd.SetParameter(ZSTD_cParameter.ZSTD_c_checksumFlag, 1);
            using var buffered = new BufferedStream(zstd, 1 << 16);
            task.Transfer(StateTransfer.Save(buffered));
        }

        return packed.ToArray();
    }

    public static void Unpack(byte[] snapshot, PartitionTask task)
    {
        try
        {
            using var unpacked = new MemoryStream();
            using (var zstd = new DecompressionStream(new MemoryStream(snapshot)))
            {
                zstd.CopyTo(unpacked);
            }

            unpacked.Position = 0;
            task.Transfer(StateTransfer.Load(unpacked));
        }
        catch (Exception error) when (error is ZstdException or EndOfStreamException)
        {
            throw new InvalidDataException(
                "A snapshot of the group is damaged. Start a new --group, which reads the events again.", error);
        }
    }

    /// <summary>Adds a snapshot to the producer. The task's number is the same for every worker.</summary>
    public void Save(int number, PartitionTask task)
    {
        byte[] snapshot = Pack(task);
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
    /// Loads the task's newest whole snapshot, looking ever further back from the topic's end. False if there is none.
    /// </summary>
    public bool Load(int number, PartitionTask task)
    {
        _consumer ??= kafka.BuildConsumer(_errors.Note, ("enable.auto.commit", "false"),
            ("enable.partition.eof", "true"), ("fetch.wait.max.ms", "10"));
        var partition = new TopicPartition(KafkaRecord.TopicOf(topic.Name), number % topic.Partitions);
        WatermarkOffsets ends = _consumer.QueryWatermarkOffsets(partition, kafka.Timeout);
        for (long reach = 64, start = ends.High; start > ends.Low; reach *= 4)
        {
            start = Math.Max(ends.Low, ends.High - reach);
            if (Newest(number, Read(_consumer, partition, start, ends.High)) is { } snapshot)
            {
                Unpack(snapshot, task);
                return true;
            }
        }

        return false;
    }

    public void Dispose() => _consumer?.Dispose();

    private byte[]? Newest(int number, IEnumerable<byte[]> values)
    {
        Dictionary<long, SortedList<int, byte[]>> unfinished = [];
        byte[]? newest = null;
        foreach (byte[] value in values)
        {
            if (!MemoryMarshal.TryRead(value, out Head head) || head.Task != number)
            {
                continue;
            }

            if (head.Version != Version)
            {
                throw new InvalidDataException(
                    $"A snapshot has format version {head.Version}; this release reads {Version}.");
            }

            unfinished.TryAdd(head.Id, []);
            unfinished[head.Id][head.Index] = value[Marshal.SizeOf<Head>()..];
            if (unfinished[head.Id].Count == head.Count && unfinished.Remove(head.Id, out var pieces))
            {
                (newest, _generations[number]) = ([.. pieces.Values.SelectMany(piece => piece)], head.Generation);
            }
        }

        return newest;
    }

    private IEnumerable<byte[]> Read(IConsumer<byte[], byte[]> consumer, TopicPartition partition, long start, long end)
    {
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

    private readonly record struct Head(int Version, int Task, long Id, long Generation, int Index, int Count);
}
