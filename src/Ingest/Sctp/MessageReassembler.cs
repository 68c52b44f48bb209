using X2Stream.Ingest.Accounting;
using X2Stream.Ingest.Associations;
using X2Stream.Ingest.Buffers;
using X2Stream.Ingest.Captures;
using X2Stream.Ingest.Messages;

namespace X2Stream.Ingest.Sctp;

/// <summary>
/// Joins the fragments of user messages, in any order (RFC 9260 6.9, RFC 8260 2.2.3). Neighbouring fragments form a
/// run whose two ends know each other, so each fragment costs constant time.
/// </summary>
internal sealed class MessageReassembler : IMeasured
{
    /// <summary>Twice the longest retransmission timeout (RFC 9260 16).</summary>
    public const long TimeoutUs = 120_000_000;

    private const int PieceOverheadBytes = 192, MostWithOneTsn = 256;

    private readonly Dictionary<Place, Piece> _pieces = [];
    private readonly AgeList<Piece> _ages = new();
    private readonly FragmentPool _store = new();
    private readonly FeedContext _context;
    private readonly FeedCounters _counters;
    private readonly MessageBatcher _batcher;
    private readonly BlockWriter _joined;

    public MessageReassembler(List<StoredFragment> stored, FeedContext context, MessageBatcher batcher)
    {
        (_context, _counters, _batcher, _joined) = (context, context.Counters, batcher, new BlockWriter(context.Pool));
        foreach ((Place place, long time, bool begins, bool ends, string protocol, byte[] bytes) in stored)
        {
            Piece piece = Keep(place, bytes, begins, ends);
            (piece.Time, piece.Fate) = (time, Enum.Parse<ChunkFate>(protocol));
            Link(piece);
        }
    }

    public long Bytes { get; private set; }

    public int PendingChunks => _pieces.Count;

    public IEnumerable<StoredFragment> Pending => _ages.All.Select(piece => new StoredFragment(
        piece.Place, piece.Time, piece.Begins, piece.Ends, piece.Fate.ToString(), piece.Bytes[..piece.Length]));

    /// <summary>Takes a new fragment, and returns the first piece of its message if that is whole.</summary>
    public Piece? Add(in Direction direction, in Chunk chunk, ChunkFate protocol, FrameId[]? frames)
    {
        Expire(_batcher.Time);

        // Fragments that all have one TSN are in the order of their coming.
        var place = Place.Of(direction.Life, chunk);
        int moves = direction.Has(DirectionTraits.ReusesTsns) ? MostWithOneTsn : 0;
        while (moves-- > 0 && _pieces.ContainsKey(place))
        {
            place = place.Moved(1);
        }

        if (_pieces.ContainsKey(place))
        {
            _counters[ChunkFate.Malformed]++;
            return null;
        }

        Piece piece = Keep(place, chunk.UserData, chunk.Begins, chunk.Ends);
        piece.Time = _batcher.Time;
        piece.Fate = protocol == ChunkFate.Pending ? ChunkFate.OtherProtocol : protocol;
        piece.Frames = _context.Options.TraceFrames ? frames ?? [_batcher.Frame] : null;
        Piece first = Link(piece);
        if (first.RunBytes > _context.Options.MostMessageBytes)
        {
            _counters[Tally.MessagesTooLong] += first.Begins ? 1 : 0;
            Drop(first, ChunkFate.OverLimit);
            return null;
        }

        if (!first.Begins || !first.OtherEnd!.Ends)
        {
            return null;
        }

        if (first.Fate == ChunkFate.X2ap)
        {
            return first;
        }

        Drop(first, first.Fate);
        return null;
    }

    /// <summary>Makes an item of the whole message that <see cref="Add"/> has just returned.</summary>
    public void Deliver(Piece first, int association, int side)
    {
        FrameId[]? frames = _context.Options.TraceFrames ? FramesOf(first) : null;
        Span<byte> room = _joined.Take(first.RunBytes, out Block block, out int offset);
        for (Piece? piece = first; piece is not null; piece = piece.Next)
        {
            piece.Bytes.AsSpan(0, piece.Length).CopyTo(room);
            room = room[piece.Length..];
        }

        _batcher.AddMessage(association, side, block, offset, first.RunBytes, frames).Head =
            FeedItem.HeadOf(block.Bytes.AsSpan(offset, first.RunBytes));
        _counters[MessageFate.Reassembled]++;
        Drop(first, ChunkFate.X2ap);
    }

    /// <summary>Drops the runs that are too old at this time, or that the memory limit has no room for.</summary>
    public void Expire(long time)
    {
        while (_ages.Oldest is { } oldest)
        {
            bool old = time - oldest.Time > TimeoutUs;
            if (!old && Bytes <= _context.WaitingBytes)
            {
                return;
            }

            while (Before(oldest) is { } before)
            {
                oldest = before;
            }

            _counters[Tally.SctpReassemblyEvictions] += old ? 0 : 1;
            Drop(oldest, old ? ChunkFate.Incomplete : ChunkFate.OverLimit);
        }
    }

    private static FrameId[] FramesOf(Piece first)
    {
        List<FrameId> frames = [];
        for (Piece? piece = first; piece is not null; piece = piece.Next)
        {
            frames.AddRange(piece.Frames ?? []);
        }

        return [.. frames.Distinct()];
    }

    private Piece Keep(Place place, ReadOnlySpan<byte> bytes, bool begins, bool ends)
    {
        Piece piece = _pieces[place] = _ages.Add();
        (piece.Place, piece.Begins, piece.Ends) = (place, begins, ends);
        (piece.Bytes, piece.Length) = (_store.Keep(bytes), bytes.Length);
        Bytes += piece.Bytes.Length + PieceOverheadBytes;
        return piece;
    }

    /// <summary>Joins a piece to the runs on either side, and returns the first piece of the result.</summary>
    private Piece Link(Piece piece)
    {
        (Piece? before, Piece? after) = (Before(piece), After(piece));
        (Piece first, Piece last) = (before?.OtherEnd ?? piece, after?.OtherEnd ?? piece);
        first.RunBytes = (before is null ? 0 : first.RunBytes) + piece.Length + (after?.RunBytes ?? 0);
        before?.Next = piece;
        piece.Next = after;
        (first.OtherEnd, last.OtherEnd) = (last, first);
        return first;
    }

    private Piece? Before(Piece piece) =>
        !piece.Begins && _pieces.TryGetValue(piece.Place.Moved(-1), out Piece? other) && !other.Ends ? other : null;

    private Piece? After(Piece piece) =>
        !piece.Ends && _pieces.TryGetValue(piece.Place.Moved(1), out Piece? other) && !other.Begins ? other : null;

    private void Drop(Piece first, ChunkFate fate)
    {
        for (Piece? piece = first, next; piece is not null; piece = next)
        {
            next = piece.Next;
            _counters[fate]++;
            Bytes -= piece.Bytes.Length + PieceOverheadBytes;
            _store.Return(piece.Bytes);
            (piece.Bytes, piece.Next, piece.OtherEnd, piece.Frames) = ([], null, null, null);
            _pieces.Remove(piece.Place);
            _ages.Remove(piece);
        }
    }

    internal readonly record struct Place(uint Life, uint Stream, uint Message, uint Position)
    {
        /// <summary>DATA has one sequence, the TSNs. I-DATA has one for each stream, order and message.</summary>
        public static Place Of(uint life, in Chunk chunk)
        {
            if (chunk.Type == ChunkType.Data)
            {
                return new Place(life, 0, 0, chunk.Tsn);
            }

            const uint Interleaved = 1, Unordered = 4;
            uint stream = chunk.Word(8) >> 16 << 8 | (chunk.Flags & Unordered) | Interleaved;
            return new Place(life, stream, Message: chunk.Word(12), Position: chunk.Begins ? 0 : chunk.Word(16));
        }

        public Place Moved(int by) => this with { Position = Position + (uint)by };

        public override int GetHashCode() => HashCode.Combine(Life, Stream, Message, Position);
    }

    internal sealed class Piece : Aged<Piece>
    {
        public Place Place { get; set; }

        public long Time { get; set; }

        public byte[] Bytes { get; set; } = [];

        public int Length { get; set; }

        public bool Begins { get; set; }

        public bool Ends { get; set; }

        /// <summary>What the PPID says. The first piece speaks for the message.</summary>
        public ChunkFate Fate { get; set; }

        public Piece? Next { get; set; }

        /// <summary>Right only at the ends of a run.</summary>
        public Piece? OtherEnd { get; set; }

        /// <summary>Right only in the first piece of a run.</summary>
        public int RunBytes { get; set; }

        public FrameId[]? Frames { get; set; }
    }
}
