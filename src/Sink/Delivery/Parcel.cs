using X2Stream.Sink.Kafka;

namespace X2Stream.Sink.Delivery;

/// <summary>Consecutive records that are sent together, and spooled together as one file.</summary>
internal sealed class Parcel
{
    /// <summary>Null while they are only in the spool.</summary>
    public List<KafkaRecord>? Records { get; set; }

    /// <summary>The size of the values that were added in memory.</summary>
    public long SizeBytes { get; set; }

    public SpoolEntry? File { get; set; }

    /// <summary>Whether the courier has it, after which it takes no more records.</summary>
    public bool IsTaken { get; set; }
}
