using System.Buffers;
using PolyType;
using PolyType.Abstractions;
using X2Stream.Aggregate.Events;
using X2Stream.Pipeline.Version1.Cluster;
using ZstdSharp;
using ZstdSharp.Unsafe;

namespace X2Stream.Pipeline.Cluster;

/// <summary>
/// The bytes of events on Kafka: <see cref="StoredEvents"/> in the <see cref="StateFormat"/>, as one zstd frame.
/// </summary>
[GenerateShapeFor<StoredEvents>]
internal sealed partial class EventCodec : IDisposable
{
    private const int MostDecompressedBytes = 64 << 20;

    private static readonly ITypeShape<StoredEvents> Shape = TypeShapeResolver.Resolve<StoredEvents, EventCodec>();

    private readonly Compressor _compressor = new(level: 1);
    private readonly Decompressor _decompressor = new();
    private readonly ArrayBufferWriter<byte> _plain = new(), _compressed = new();

    public EventCodec() => _compressor.SetParameter(ZSTD_cParameter.ZSTD_c_checksumFlag, 1);

    public byte[] Encode(StoredEvents events)
    {
        if (events.Count == 0)
        {
            return [];
        }

        _plain.ResetWrittenCount();
        StateFormat.Write(_plain, events, Shape);
        Span<byte> room = _compressed.GetSpan(Compressor.GetCompressBound(_plain.WrittenCount));
        return room[.._compressor.Wrap(_plain.WrittenSpan, room)].ToArray();
    }

    /// <summary>Adds the events of a batch's parts. False if the batch is damaged.</summary>
    /// <param name="parts">All of them, in order.</param>
    /// <param name="events">Where they go.</param>
    /// <param name="unknown">Those that were left out, since their kinds are a later release's.</param>
    public bool TryDecode(EventRecord[] parts, EventBatch events, out int unknown)
    {
        unknown = 0;
        try
        {
            EventImport.Read(parts, events);
            foreach (EventRecord part in parts.Where(part => part is { Version: > 1, Events.Length: > 0 }))
            {
                unknown += StateFormat.Read(new(Decompress(part.Events)), Shape).CopyTo(events);
            }

            return true;
        }
        catch (Exception error) when (error is ZstdException or InvalidDataException)
        {
            return false;
        }
    }

    public void Dispose()
    {
        _compressor.Dispose();
        _decompressor.Dispose();
    }

    private ReadOnlyMemory<byte> Decompress(byte[] frame)
    {
        _plain.ResetWrittenCount();
        int length = (int)Math.Min(Decompressor.GetDecompressedSize(frame), MostDecompressedBytes);
        Memory<byte> room = _plain.GetMemory(length);
        return room[.._decompressor.Unwrap(frame, room.Span)];
    }
}
