using PolyType;
using X2Stream.Pipeline.Version1.Cluster;

namespace X2Stream.Pipeline.Cluster;

[Flags]
internal enum EventRecordFlags : byte
{
    None = 0,

    /// <summary>The last part of its batch.</summary>
    LastPart = 1,

    /// <summary>The producer's first batch since it started without state.</summary>
    First = 2,

    /// <summary>The producer's input ends at the instant before <see cref="EventRecord.To"/>.</summary>
    End = 4,

    /// <summary>With <see cref="End"/>: it was stopped, and its traffic goes on unseen.</summary>
    Stopped = 8,
}

/// <summary>
/// One Kafka record of events: a part of the batch that has all of a producer's events for one partition with times
/// from <paramref name="From"/> up to <paramref name="To"/>. Each batch begins where the one before it ended, so the
/// times are the producer's sequence. Unlike a counter, they also hold when a restarted producer cuts its batches
/// elsewhere.
/// </summary>
/// <param name="Producer">A probe's name, or the number of a partition of the first topic.</param>
/// <param name="Partitions">How many partitions the producer shares the eNBs out to.</param>
/// <param name="From">The watermark of its batch before.</param>
/// <param name="To">The watermark: no later event of the producer is earlier.</param>
/// <param name="Part">The place in the batch, from 0.</param>
/// <param name="Flags">What else it says.</param>
/// <param name="Events">What <see cref="EventCodec"/> makes of the part's events.</param>
[GenerateShape]
internal sealed partial record EventRecord(
    string Producer, int Partitions, long From, long To, int Part, EventRecordFlags Flags, byte[] Events)
{
    public const int CurrentVersion = 2;

    /// <summary>
    /// A hash of the producer's first event, which is the same whenever the same traffic is read. 0 until it has one.
    /// </summary>
    public long Identity { get; init; }

    /// <summary>Where the producer's first batch began, if it knows.</summary>
    public long? Started { get; init; }

    /// <summary>The producer's <c>--window</c>, if it says.</summary>
    public long? Window { get; init; }

    /// <summary>The batch's earlier parts are of version 1, and this is what its producer had left of them.</summary>
    public byte[]? Version1Rest { get; init; }

    [PropertyShape(Ignore = true)]
    public int Version { get; init; } = CurrentVersion;

    private static ReadOnlySpan<byte> Magic => "X2EV"u8;

    public bool Has(EventRecordFlags flag) => (Flags & flag) != 0;

    /// <summary>Null for what is no event record.</summary>
    /// <exception cref="InvalidDataException">It comes from a later release.</exception>
    public static EventRecord? Read(byte[]? value)
    {
        if (value is null || value.Length <= Magic.Length || !value.AsSpan().StartsWith(Magic))
        {
            return null;
        }

        int version = value[Magic.Length];
        if (version > CurrentVersion)
        {
            throw new InvalidDataException($"An event record has format version {version}; this release reads up to "
                + $"{CurrentVersion}. Upgrade workers before probes.");
        }

        try
        {
            using var rest = new MemoryStream(value, Magic.Length + 1, value.Length - Magic.Length - 1);
            EventRecord record = version == 1 ? EventImport.ReadRecord(rest) : StateFormat.Read<EventRecord>(rest);
            return record is { Producer: not null, Events: not null, Part: >= 0 } ? record : null;
        }
        catch (Exception error) when (error is IOException or FormatException or InvalidDataException)
        {
            return null;
        }
    }

    public byte[] ToBytes()
    {
        using var bytes = new MemoryStream();
        bytes.Write([.. Magic, CurrentVersion]);
        StateFormat.Write(bytes, this);
        return bytes.ToArray();
    }
}
