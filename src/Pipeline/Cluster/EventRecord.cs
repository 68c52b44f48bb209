using System.Text;

namespace X2Stream.Pipeline.Cluster;

[Flags]
internal enum EventRecordMarks : byte
{
    None = 0,

    /// <summary>The last part of its batch.</summary>
    Whole = 1,

    /// <summary>The producer's first batch since it started without state.</summary>
    First = 2,

    /// <summary>The producer's input ends at the instant before <see cref="EventRecord.To"/>.</summary>
    End = 4,

    /// <summary>With <see cref="End"/>: it was stopped, and its traffic goes on unseen.</summary>
    Stopped = 8,
}

/// <summary>
/// One Kafka record of events: a part of the batch that has all of a producer's events for one partition with times
/// from <paramref name="From"/> up to <paramref name="To"/>, its watermark. Since a batch is known by its times alone,
/// what a restarted producer sends again counts once, however it is cut. docs/scale-out.md has the layout.
/// </summary>
/// <param name="Producer">A probe's name, or the number of a partition of the first topic.</param>
/// <param name="Partitions">How many partitions the producer shares the eNBs out to.</param>
/// <param name="From">The watermark of its batch before.</param>
/// <param name="To">No later event of the producer is earlier.</param>
/// <param name="Part">The place in the batch, from 0.</param>
/// <param name="Marks">What else it says.</param>
/// <param name="Packed">A part of the events' bytes as one zstd frame, or nothing.</param>
internal sealed record EventRecord(
    string Producer, int Partitions, long From, long To, int Part, EventRecordMarks Marks, ReadOnlyMemory<byte> Packed)
{
    public const int Version = 1;

    private static ReadOnlySpan<byte> Magic => "X2EV"u8;

    public bool Has(EventRecordMarks mark) => (Marks & mark) != 0;

    /// <summary>Null for what is no event record.</summary>
    /// <exception cref="InvalidDataException">It comes from a later release.</exception>
    public static EventRecord? Read(byte[]? value)
    {
        if (value is null || !value.AsSpan().StartsWith(Magic))
        {
            return null;
        }

        using var reader =
            new BinaryReader(new MemoryStream(value, Magic.Length, value.Length - Magic.Length), Encoding.UTF8);
        try
        {
            if (reader.ReadByte() is not Version and var version)
            {
                throw new InvalidDataException(
                    $"An event record has format version {version}; this release reads {Version}. "
                    + "Upgrade workers before probes.");
            }

            var marks = (EventRecordMarks)reader.ReadByte();
            (int partitions, int part, long from, long to) =
                (reader.ReadInt32(), reader.ReadInt32(), reader.ReadInt64(), reader.ReadInt64());
            string producer = reader.ReadString();
            return new EventRecord(producer, partitions, from, to, part, marks,
                value.AsMemory(Magic.Length + (int)reader.BaseStream.Position));
        }
        catch (Exception error) when (error is IOException or FormatException)
        {
            return null;
        }
    }

    public byte[] ToBytes()
    {
        var bytes = new MemoryStream(64 + Packed.Length);
        using var writer = new BinaryWriter(bytes, Encoding.UTF8);
        writer.Write(Magic);
        writer.Write((byte)Version);
        writer.Write((byte)Marks);
        writer.Write(Partitions);
        writer.Write(Part);
        writer.Write(From);
        writer.Write(To);
        writer.Write(Producer);
        writer.Write(Packed.Span);
        return bytes.ToArray();
    }
}
