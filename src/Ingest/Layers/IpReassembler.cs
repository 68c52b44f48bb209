using System.Runtime.InteropServices;
using X2Stream.Ingest.Accounting;
using X2Stream.Ingest.Buffers;
using X2Stream.Ingest.Captures;
using X2Stream.Ingest.Sctp;

namespace X2Stream.Ingest.Layers;

/// <summary>
/// Joins IP fragments that come in any order, twice, or overlapping (RFC 791 3.2, RFC 8200 4.5).
/// A mirror's copy of a last fragment comes after its datagram is whole, and would spoil the next one with the same
/// identification. So a whole datagram leaves its fragments' checksums behind, by which such copies are known.
/// </summary>
internal sealed class IpReassembler : IMeasured
{
    public const int MostFragments = 1024;
    public const long TimeoutUs = 30_000_000;

    private const int DatagramOverheadBytes = 400, PieceOverheadBytes = 96;

    private readonly Dictionary<Key, Datagram> _datagrams = [];
    private readonly AgeList<Datagram> _ages = new();
    private readonly FragmentPool _store = new();
    private readonly FeedContext _context;
    private readonly FeedCounters _counters;
    private readonly BlockWriter _joined;

    public IpReassembler(List<StoredDatagram> stored, FeedContext context)
    {
        (_context, _counters, _joined) = (context, context.Counters, new BlockWriter(context.Pool));
        foreach ((Key key, long time, List<Piece> pieces) in stored)
        {
            Datagram datagram = Begin(key, time);
            datagram.Delivered.AddRange(pieces.Where(piece => piece.Bytes is null));
            Bytes += datagram.Delivered.Count * PieceOverheadBytes;
            foreach (Piece piece in pieces.Where(piece => piece.Bytes is not null))
            {
                Keep(datagram, piece with { Bytes = _store.Keep(piece.Span()) });
            }
        }
    }

    public long Bytes { get; private set; }

    public IEnumerable<StoredDatagram> Pending => _ages.All.Select(datagram => new StoredDatagram(
        datagram.Key, datagram.Time,
        [.. datagram.Delivered, .. datagram.Pieces.Select(piece => piece with { Bytes = piece.Span().ToArray() })]));

    /// <summary>The frames whose fate is open.</summary>
    public int PendingFrames { get; private set; }

    /// <summary>
    /// Takes a fragment. If that makes its datagram whole, the packet becomes the datagram, from its addresses on, and
    /// its fate is the caller's to count. It has no reference to its block, and lasts until the next call.
    /// <paramref name="frames"/> follows the same change, where frames are traced.
    /// </summary>
    public bool Add(ref Packet packet, ref FrameId[]? frames)
    {
        Expire(packet.Time);
        FragmentPlace place = packet.Layout.Place;
        var key = new Key(packet.SourceAddress, packet.DestinationAddress, place.Id, packet.Layout.Protocol);
        var piece = new Piece(place.Offset, packet.Layout.Length, !place.More, Crc32C.Of(packet.Bytes));
        if (piece.End > ushort.MaxValue || (place.More && piece.Length == 0))
        {
            _counters[FrameFate.Malformed]++;
            return false;
        }

        if (_datagrams.TryGetValue(key, out Datagram? datagram))
        {
            if (datagram.Has(piece))
            {
                _counters[FrameFate.IpFragmentRepeat]++;
                return false;
            }

            if (!datagram.Accepts(piece, packet.Bytes))
            {
                Remove(datagram);
                datagram = null;
            }
        }

        datagram ??= Begin(key, packet.Time);
        Keep(datagram, piece with { Bytes = _store.Keep(packet.Bytes) });
        if (_context.Options.TraceFrames)
        {
            (datagram.Frames ??= []).AddRange(frames ?? [packet.Id]);
        }

        if (!datagram.IsWhole)
        {
            return false;
        }

        frames = datagram.Frames?.ToArray();
        Join(datagram, ref packet);
        return true;
    }

    /// <summary>Drops the datagrams that are too old at this time, or that the memory limit has no room for.</summary>
    public void Expire(long time)
    {
        while (_ages.Oldest is { } oldest)
        {
            if (time - oldest.Time <= TimeoutUs)
            {
                if (Bytes <= _context.WaitingBytes)
                {
                    return;
                }

                _counters[Tally.IpReassemblyEvictions] += oldest.Delivered.Count == 0 ? 1 : 0;
            }

            Remove(oldest);
        }
    }

    private Datagram Begin(Key key, long time)
    {
        Datagram datagram = _datagrams[key] = _ages.Add();
        (datagram.Key, datagram.Time) = (key, time);
        Bytes += DatagramOverheadBytes;
        return datagram;
    }

    private void Keep(Datagram datagram, Piece piece)
    {
        datagram.Insert(piece);
        Bytes += piece.Bytes!.Length + PieceOverheadBytes;
        PendingFrames++;
    }

    private void Join(Datagram datagram, ref Packet packet)
    {
        // Taking room may free the block that the packet lies in.
        Span<byte> addresses = stackalloc byte[packet.AddressBytes.Length];
        packet.AddressBytes.CopyTo(addresses);
        Span<byte> room = _joined.Take(addresses.Length + datagram.Pieces[^1].End, out Block block, out int offset);
        addresses.CopyTo(room);
        Bytes += (datagram.Pieces.Count - datagram.Delivered.Count) * PieceOverheadBytes;
        datagram.Delivered.Clear();
        foreach (Piece piece in datagram.Pieces)
        {
            piece.Span().CopyTo(room[(addresses.Length + piece.Offset)..]);
            datagram.Delivered.Add(piece with { Bytes = null });
        }

        _counters[FrameFate.IpFragment] += datagram.Pieces.Count - 1;
        Empty(datagram);
        (packet.Block, packet.Layout.Offset, packet.Layout.Length) = (block, offset, room.Length);
    }

    private void Empty(Datagram datagram)
    {
        foreach (Piece piece in datagram.Pieces)
        {
            Bytes -= piece.Bytes!.Length + PieceOverheadBytes;
            _store.Return(piece.Bytes);
        }

        PendingFrames -= datagram.Pieces.Count;
        datagram.Pieces.Clear();
        datagram.Frames = null;
    }

    private void Remove(Datagram datagram)
    {
        FrameFate fate = datagram.Delivered.Count > 0 ? FrameFate.IpFragmentRepeat : FrameFate.IpFragmentIncomplete;
        _counters[fate] += datagram.Pieces.Count;
        Empty(datagram);
        Bytes -= DatagramOverheadBytes + datagram.Delivered.Count * PieceOverheadBytes;
        datagram.Delivered.Clear();

        // A pooled datagram must not keep the long lists of a hostile one.
        datagram.Pieces.Capacity = Math.Min(datagram.Pieces.Capacity, 8);
        datagram.Delivered.Capacity = Math.Min(datagram.Delivered.Capacity, 8);
        _datagrams.Remove(datagram.Key);
        _ages.Remove(datagram);
    }

    internal readonly record struct Key(UInt128 Source, UInt128 Destination, uint Id, byte Protocol)
    {
        // Every word goes in by itself: the hash codes of wider numbers collide whatever the process's seed.
        public override int GetHashCode()
        {
            var hash = new HashCode();
            hash.AddBytes(MemoryMarshal.AsBytes([Source, Destination]));
            hash.Add(Id);
            return hash.ToHashCode();
        }
    }

    internal readonly record struct Piece(int Offset, int Length, bool IsLast, uint Checksum, byte[]? Bytes = null)
    {
        public int End => Offset + Length;

        public ReadOnlySpan<byte> Span() => Bytes.AsSpan(0, Length);

        public bool IsAmong(List<Piece> pieces)
        {
            foreach (ref readonly Piece other in CollectionsMarshal.AsSpan(pieces))
            {
                if (other.Checksum == Checksum
                    && (other.Offset, other.Length, other.IsLast) == (Offset, Length, IsLast))
                {
                    return true;
                }
            }

            return false;
        }
    }

    private sealed class Datagram : Aged<Datagram>
    {
        public Key Key { get; set; }

        public long Time { get; set; }

        /// <summary>In the order of their ends.</summary>
        public List<Piece> Pieces { get; } = [];

        /// <summary>The pieces with which it was whole before. From then on it takes only their repeats.</summary>
        public List<Piece> Delivered { get; } = [];

        public List<FrameId>? Frames { get; set; }

        public bool IsWhole
        {
            get
            {
                int coveredFrom = Pieces[^1].IsLast ? Pieces[^1].End : int.MaxValue;
                for (int i = Pieces.Count - 1; i >= 0 && Pieces[i].End >= coveredFrom; i--)
                {
                    coveredFrom = Math.Min(coveredFrom, Pieces[i].Offset);
                }

                return coveredFrom == 0;
            }
        }

        public bool Has(Piece piece) => piece.IsAmong(Pieces);

        /// <summary>False where the piece must be of another datagram with the same identification.</summary>
        public bool Accepts(Piece piece, ReadOnlySpan<byte> bytes)
        {
            if (Delivered.Count > 0)
            {
                return piece.IsAmong(Delivered);
            }

            int overlaps = 0;
            foreach (ref readonly Piece other in CollectionsMarshal.AsSpan(Pieces))
            {
                int from = Math.Max(piece.Offset, other.Offset), length = Math.Min(piece.End, other.End) - from;
                if ((other.IsLast && piece.End > other.End) || (piece.IsLast && other.End > piece.End))
                {
                    return false;
                }

                // The count keeps a pile of overlaps from costing its square in comparisons.
                if (length > 0 && (++overlaps > 64 || !other.Span().Slice(from - other.Offset, length)
                    .SequenceEqual(bytes.Slice(from - piece.Offset, length))))
                {
                    return false;
                }
            }

            return Pieces.Count < MostFragments;
        }

        public void Insert(Piece piece)
        {
            int at = Pieces.Count;
            while (at > 0 && !piece.IsLast && Pieces[at - 1].End >= piece.End)
            {
                at--;
            }

            Pieces.Insert(at, piece);
        }
    }
}
