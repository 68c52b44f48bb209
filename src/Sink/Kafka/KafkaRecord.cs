using System.Globalization;
using System.Text;
using Confluent.Kafka;
using X2Stream.Sink.Columnar;

namespace X2Stream.Sink.Kafka;

/// <summary>A record on its way to Kafka.</summary>
/// <param name="Name">The table's name, or whatever else follows <c>x2stream.</c> in the topic's.</param>
/// <param name="Version">The version of the value's schema.</param>
/// <param name="Key">What chooses the partition, unless one is given.</param>
/// <param name="Value">Less than <see cref="ValueLimitBytes"/>. It must not change from here on.</param>
internal sealed record KafkaRecord(string Name, int Version, byte[] Key, byte[] Value)
{
    public const int ValueLimitBytes = 1_000_000;

    /// <summary>The partition, or -1 to go by the key.</summary>
    public int Partition { get; init; } = -1;

    /// <summary>The rows in the value, for the counters.</summary>
    public int Rows { get; init; }

    public static string TopicOf(string name) => $"x2stream.{name}";

    public Message<byte[], byte[]> ToMessage() => new()
    {
        Key = Key,
        Value = Value,
        Headers = new()
        {
            { ArrowSchemas.TableKey, Encoding.UTF8.GetBytes(Name) },
            { ArrowSchemas.VersionKey, Encoding.UTF8.GetBytes(Version.ToString(CultureInfo.InvariantCulture)) },
        },
    };
}
