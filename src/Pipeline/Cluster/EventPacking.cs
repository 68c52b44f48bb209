using System.Buffers.Binary;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Storage;
using ZstdSharp;
using ZstdSharp.Unsafe;

namespace X2Stream.Pipeline.Cluster;

/// <summary>The bytes of events on Kafka. Most are zero or repeat the event before, which zstd takes out.</summary>
internal sealed class EventPacking : IDisposable
{
    /// <summary>Even if it does not shrink, a part of this size fits a record.</summary>
    public const int PartBytes = 900_000;

    /// <summary>
    /// The kind, the length of the content, the time since the event before or the batch's start, and the link.
    /// </summary>
    private const int HeaderBytes = 1 + 4 + 8 + 8;

    private readonly Compressor _compressor = new(level: 1);
    private readonly Decompressor _decompressor = new();
    private byte[] _unpacked = [];

    public EventPacking() => _compressor.SetParameter(ZSTD_cParameter.ZSTD_c_checksumFlag, 1);

    public static void Append(in Event added, long previousTime, ref byte[] bytes, ref int length)
    {
        Growth.Ensure(ref bytes, length + HeaderBytes + added.Content.Length);
        Span<byte> room = bytes.AsSpan(length);
        room[0] = (byte)added.Kind;
        BinaryPrimitives.WriteInt32LittleEndian(room[1..], added.Content.Length);
        BinaryPrimitives.WriteInt64LittleEndian(room[5..], added.Time - previousTime);
        BinaryPrimitives.WriteInt64LittleEndian(room[13..], added.Link);
        added.Content.CopyTo(room[HeaderBytes..]);
        length += HeaderBytes + added.Content.Length;
    }

    public byte[] Pack(ReadOnlySpan<byte> part) => part.IsEmpty ? [] : _compressor.Wrap(part).ToArray();

    /// <summary>Adds the events of a batch that are not earlier than a time. False if the batch is damaged.</summary>
    public bool TryUnpack(IReadOnlyList<EventRecord> parts, long notBefore, EventBatch events)
    {
        int length = 0;
        try
        {
            foreach (EventRecord part in parts.Where(part => !part.Packed.IsEmpty))
            {
                Growth.Ensure(ref _unpacked, length + PartBytes);
                length += _decompressor.Unwrap(part.Packed.Span, _unpacked.AsSpan(length, PartBytes));
            }
        }
        catch (ZstdException)
        {
            return false;
        }

        long time = parts[0].From;
        for (ReadOnlySpan<byte> bytes = _unpacked.AsSpan(0, length); !bytes.IsEmpty;)
        {
            int size = bytes.Length < HeaderBytes ? -1 : BinaryPrimitives.ReadInt32LittleEndian(bytes[1..]);
            if (size < 0 || size > bytes.Length - HeaderBytes)
            {
                return false;
            }

            time += BinaryPrimitives.ReadInt64LittleEndian(bytes[5..]);
            (var kind, long link) = ((EventKind)bytes[0], BinaryPrimitives.ReadInt64LittleEndian(bytes[13..]));
            ReadOnlySpan<byte> content = bytes.Slice(HeaderBytes, size);

            // After a crash a probe's gap begins at its checkpoint, which is before what it had sent.
            if (time >= notBefore
                || (kind == EventKind.Gap && BinaryPrimitives.ReadInt64LittleEndian(content) > notBefore))
            {
                content.CopyTo(events.Add(kind, Math.Max(time, notBefore), link, size));
            }

            bytes = bytes[(HeaderBytes + size)..];
        }

        return true;
    }

    public void Dispose()
    {
        _compressor.Dispose();
        _decompressor.Dispose();
    }
}
