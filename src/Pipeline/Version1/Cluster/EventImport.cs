using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using X2Stream.Aggregate.Events;
using X2Stream.Pipeline.Cluster;
using X2Stream.Pipeline.Version1.Enbs;
using X2Stream.Pipeline.Version1.Links;
using ZstdSharp;

namespace X2Stream.Pipeline.Version1.Cluster;

/// <summary>Event records of version 1, from Kafka or from a probe's spool.</summary>
internal static class EventImport
{
    private const int PartBytes = 900_000;

    /// <summary>Reads what follows the magic and the version.</summary>
    public static EventRecord ReadRecord(Stream stream)
    {
        using var reader = new BinaryReader(stream);
        var flags = (EventRecordFlags)reader.ReadByte();
        (int partitions, int part, long from, long to) =
            (reader.ReadInt32(), reader.ReadInt32(), reader.ReadInt64(), reader.ReadInt64());
        return new(reader.ReadString(), partitions, from, to, part, flags, reader.ReadBytes((int)stream.Length))
        {
            Version = 1,
        };
    }

    public static byte[] Compress(byte[] part)
    {
        using var compressor = new Compressor();
        return compressor.Wrap(part).ToArray();
    }

    /// <summary>Adds what a batch has in version 1: all of it, its beginning or nothing.</summary>
    /// <param name="parts">All the records of the batch.</param>
    /// <param name="events">Where the events go.</param>
    /// <param name="findings">Where its verdicts go. Only <see cref="GroupImport"/> needs them.</param>
    /// <exception cref="InvalidDataException">The batch is damaged.</exception>
    public static void Read(EventRecord[] parts, EventBatch events, OldFindings? findings = null)
    {
        if (parts[0].Version != 1)
        {
            return;
        }

        // Each part is a zstd frame, and an event may go on in the next.
        using var decompressor = new Decompressor();
        using var bytes = new MemoryStream();
        foreach (byte[]? frame in parts.Select(part => part.Version == 1 ? part.Events : part.Version1Rest))
        {
            bytes.Write(frame is null or [] ? [] : decompressor.Unwrap(frame, PartBytes));
        }

        try
        {
            Read(bytes.ToArray(), parts[0].From, events, findings);
        }
        catch (Exception error) when (error is EndOfStreamException or ArgumentOutOfRangeException)
        {
            throw new InvalidDataException("An event is cut short.", error);
        }
    }

    /// <summary>Each event has its kind, its length, the time since the one before, its link and its structs.</summary>
    public static void Read(byte[] bytes, long time, EventBatch events, OldFindings? findings = null)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes));
        while (reader.BaseStream.Position < bytes.Length)
        {
            (var kind, int length) = ((OldEventKind)reader.ReadByte(), reader.ReadInt32());
            (time, long link) = (time + reader.ReadInt64(), reader.ReadInt64());
            Span<byte> content = bytes.AsSpan((int)reader.BaseStream.Position, length);
            switch (kind)
            {
                case OldEventKind.Verdict:
                    findings?.Verdicts.Add((time, MemoryMarshal.Read<OldVerdict>(content)));
                    break;
                case OldEventKind.HiiHint: findings?.Hints.Add((time, MemoryMarshal.Read<OldHiiHint>(content))); break;
                default: Add(kind, new OldEvent(time, link, content, events)); break;
            }

            reader.BaseStream.Position += length;
        }
    }

    private static void Add(OldEventKind kind, OldEvent old)
    {
        switch (kind)
        {
            case OldEventKind.Handover: old.Add((OldHandover body) => body.Convert()); break;
            case OldEventKind.Addition: old.Add((OldAddition body) => body.Convert()); break;
            case OldEventKind.SgnbProcedure: old.Add((OldSgnbProcedure body) => body.Convert()); break;
            case OldEventKind.MobilityFailure: old.Add((OldMobilityFailure body) => body.Convert()); break;
            case OldEventKind.Abs: old.Add((OldAbs body) => new AbsEvent(body.Convert())); break;
            case OldEventKind.CellLoad: old.Add((OldCellLoad body) => body.Convert()); break;
            case OldEventKind.NodeDeclared: old.Add((long node) => new NodeDeclaredEvent(new(node))); break;
            case OldEventKind.LinkChange: old.Add((OldLinkChange body) => body.Convert()); break;
            case OldEventKind.ProtocolError: old.Add((OldProtocolError body) => body.Convert()); break;
            case OldEventKind.Listing: old.Add((OldListingChange body) => body.Convert()); break;
            case OldEventKind.EnhancedRntp: old.Add((OldEnhancedRntp body) => body.Convert()); break;
            case OldEventKind.LinkWindow: old.Add((OldLinkWindow body) => body.Convert()); break;
            case OldEventKind.Gap: old.Add((OldGap body) => body.Convert()); break;
            case OldEventKind.Interference:
                old.Add((long cell) => new InterferenceEvent(new(cell)), (OldIndicatorReport item) => item.Convert());
                break;
            case OldEventKind.NodeChanged:
                old.Add((OldNodeChange body) => body.Convert(), (OldGroup item) => item.Convert());
                break;
            case OldEventKind.CellChanged:
                int neighbours = old.Tail<OldCellChange, OldNeighbour>().Length;
                old.Add((OldCellChange body) => body.Convert(neighbours), (OldNeighbour item) => item.Convert());
                break;
            case OldEventKind.KpiShare:
                old.Add((OldKpiShare body) => body.Convert(), (OldBucket item) => item.Convert());
                break;
        }
    }

    private readonly ref struct OldEvent(long time, long link, ReadOnlySpan<byte> content, EventBatch events)
    {
        private readonly ReadOnlySpan<byte> _content = content;

        public ReadOnlySpan<TItem> Tail<TBody, TItem>()
            where TBody : unmanaged
            where TItem : unmanaged => MemoryMarshal.Cast<byte, TItem>(_content[Unsafe.SizeOf<TBody>()..]);

        /// <summary>With no tail, or one of bytes.</summary>
        public void Add<TOld, T>(Func<TOld, T> body)
            where TOld : unmanaged
            where T : unmanaged, IEvent => Add(body, (byte item) => item);

        public void Add<TOld, T, TOldItem, TItem>(Func<TOld, T> body, Func<TOldItem, TItem> item)
            where TOld : unmanaged
            where T : unmanaged, IEvent
            where TOldItem : unmanaged
            where TItem : unmanaged
        {
            TItem[] tail = [.. Tail<TOld, TOldItem>().ToArray().Select(item)];
            events.Add(time, link, body(MemoryMarshal.Read<TOld>(_content)), MemoryMarshal.AsBytes(tail.AsSpan()));
        }
    }
}
