using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using X2Stream.Ingest.Accounting;
using X2Stream.Ingest.Buffers;
using X2Stream.Ingest.Captures;
using X2Stream.Ingest.Layers;

namespace X2Stream.Ingest.Messages;

/// <summary>
/// Gathers items into batches. Two kinds of item can prove wrong a moment later: a missed chunk may come from a second
/// tap, and a new association may be another's second path. A batch that has such an item waits here until
/// <see cref="GraceUs"/> of capture time have passed, so that it is corrected in place and keeps its true time.
/// </summary>
internal sealed partial class MessageBatcher
{
    public const long GraceUs = 300_000;

    private const int UsualItems = 4096, UsualBytes = 2 << 20;
    private const int MostWaiting = 64, MostWaitingBytes = 32 << 20;

    private readonly FeedCounters _counters;
    private readonly BlockWriter _copies;
    private readonly List<MessageBatch> _waiting = [];
    private readonly Stack<MessageBatch> _returned = new(), _spare = new();

    /// <summary>
    /// For each number that was merged away: the number that it became, doubled, and 1 if sides swap.
    /// </summary>
    private readonly Dictionary<int, int> _aliases = [];

    private MessageBatch _open;
    private long _batches;

    public MessageBatcher(FeedCounters counters, BlockPool pool)
    {
        (_counters, _copies) = (counters, new BlockWriter(pool));
        _open = Begin(0);
    }

    /// <summary>The time and frame that the items now added belong to.</summary>
    public long Time { get; set; }

    /// <inheritdoc cref="Time"/>
    public FrameId Frame { get; set; }

    /// <summary>The clock of the last batch that was closed.</summary>
    public long Clock { get; private set; }

    /// <summary>The open batch should end where the time next changes.</summary>
    public bool IsFull => _open.Count >= UsualItems || _open.BlockBytes >= UsualBytes;

    /// <summary>The open batch must end, even between equal times.</summary>
    public bool IsOverfull => _open.Count >= 4 * UsualItems || _open.BlockBytes >= 2 * UsualBytes;

    private long NextItem => _open.FirstItem + _open.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddMessage(int association, int side, Block block, int offset, int length, FrameId[]? frames)
    {
        ref FeedItem item = ref Add(FeedItemKind.Message, association, side);
        (item.Buffer, item.Offset, item.Length) = (_open.IndexOf(block), offset, length);
        item.Head = HeadOf(block.Bytes.AsSpan(offset, length));
        if (frames is not null)
        {
            _open.Trace(item, frames);
        }
    }

    /// <summary>Adds the message of a plain packet, at the packet's own time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddMessage(int association, int side, in Packet packet)
    {
        int buffer = _open.IndexOf(packet.Block);
        ref FeedItem item = ref _open.Append();
        item.Buffer = buffer;
        item.Time = packet.Time;
        item.Frame = packet.Frame;
        item.Association = association;
        item.Offset = packet.Offset + packet.Outline.MessageAt;
        item.Length = packet.Outline.MessageBytes;
        item.Count = 0;
        item.Source = packet.Source;
        item.Kind = FeedItemKind.Message;
        item.Side = (byte)side;
        item.Head = packet.Outline.Head;
    }

    /// <summary>Adds an item whose payload the caller writes.</summary>
    public Span<byte> AddWithRoom(FeedItemKind kind, int association, int side, int length, FrameId[]? frames = null)
    {
        Span<byte> room = _copies.Take(length, out Block block, out int offset);
        AddMessage(association, side, block, offset, length, frames);
        _open.Editable[^1].Kind = kind;
        return room;
    }

    /// <summary>The caller has written the message of the last item.</summary>
    public void NoteWritten() => _open.Editable[^1].Head = HeadOf(_open.Payload(_open.Items[^1]));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref FeedItem Add(FeedItemKind kind, int association, int side, int count = 0)
    {
        ref FeedItem item = ref _open.Append();
        (item.Time, item.Frame, item.Source) = (Time, Frame.Number, Frame.Source);
        (item.Kind, item.Association, item.Side, item.Count) = (kind, association, (byte)side, count);
        (item.Buffer, item.Offset, item.Length, item.Head) = (0, 0, 0, 0);
        return ref item;
    }

    /// <summary>Keeps the last item open to correction, and returns its serial number's lower half.</summary>
    public uint KeepLastOpen()
    {
        _open.SettlesAt = Time + GraceUs;
        return (uint)(NextItem - 1);
    }

    /// <summary>Takes one chunk off a Missed item, if there is still time.</summary>
    public void RetractMissed(uint serial)
    {
        ref FeedItem item = ref Unsettled(serial);
        if (!Unsafe.IsNullRef(ref item) && item is { Kind: FeedItemKind.Missed, Count: > 0 })
        {
            item.Count--;
        }
    }

    /// <summary>
    /// Gives all the items of a new association to an older one, if there is still time. Its Seen item becomes a Path
    /// item whose count holds the alias, and <see cref="Settle"/> does the rest, up to its Forgotten item.
    /// </summary>
    public bool TryRenumber(uint seenSerial, int from, int to, int swapsSides)
    {
        ref FeedItem seen = ref Unsettled(seenSerial);
        if (Unsafe.IsNullRef(ref seen) || seen.Kind != FeedItemKind.Seen || seen.Association != from)
        {
            return false;
        }

        (seen.Kind, seen.Count) = (FeedItemKind.Path, ~(to << 1 | swapsSides));
        return true;
    }

    /// <summary>Ends the open batch.</summary>
    public void Close(long clock, bool isLast = false)
    {
        Clock = Math.Max(Clock, clock);
        if (_open.Count > 0 || _waiting.Count == 0)
        {
            _waiting.Add(_open);
            _open = Begin(NextItem);
        }

        (_waiting[^1].Clock, _waiting[^1].IsLast) = (Clock, isLast);
    }

    /// <summary>
    /// Makes sure that there is a batch to take, even while the clock stands still: the items that are past their
    /// grace, if any, get one of their own.
    /// </summary>
    public void SplitOffSettled()
    {
        if (_waiting is [{ Count: > 0 } oldest, ..] && oldest.SettlesAt >= Clock)
        {
            MessageBatch first = Begin(oldest.FirstItem);
            (first.Clock, first.SettlesAt) = (Math.Max(Clock - GraceUs, oldest.Items[0].Time), Clock - 1);
            oldest.MoveEarlierItems(first);
            _waiting.Insert(0, first);
        }
    }

    /// <summary>The oldest batch, if it is settled or the others that wait behind it take too much room.</summary>
    public MessageBatch? Take()
    {
        if (_waiting.Count == 0 || (_waiting[0].SettlesAt >= Clock && !_waiting[^1].IsLast && HasRoomToWait()))
        {
            return null;
        }

        MessageBatch batch = _waiting[0];
        _waiting.RemoveAt(0);
        Settle(batch);
        return batch;
    }

    /// <summary>Takes back a released batch, from any thread.</summary>
    public void Return(MessageBatch batch)
    {
        lock (_returned)
        {
            _returned.Push(batch);
        }
    }

    /// <summary>Frees the blocks of the released batches.</summary>
    public void Reclaim()
    {
        lock (_returned)
        {
            while (_returned.TryPop(out MessageBatch? batch))
            {
                batch.Clear();
                _spare.Push(batch);
            }
        }
    }

    private MessageBatch Begin(long firstItem)
    {
        Reclaim();
        MessageBatch batch = _spare.TryPop(out MessageBatch? spare) ? spare : new MessageBatch(this);
        batch.Begin(++_batches, firstItem);
        return batch;
    }

    private bool HasRoomToWait()
    {
        long bytes = 0;
        foreach (MessageBatch batch in _waiting)
        {
            bytes += batch.BlockBytes + batch.Count * Unsafe.SizeOf<FeedItem>();
        }

        return _waiting.Count < MostWaiting && bytes < MostWaitingBytes;
    }

    private ref FeedItem Unsettled(uint serial)
    {
        for (int i = _waiting.Count; i >= 0; i--)
        {
            MessageBatch batch = i == _waiting.Count ? _open : _waiting[i];
            uint index = serial - (uint)batch.FirstItem;
            if (index < batch.Count && Time - batch.Items[(int)index].Time <= GraceUs)
            {
                return ref batch.Editable[(int)index];
            }
        }

        return ref Unsafe.NullRef<FeedItem>();
    }

    private void Settle(MessageBatch batch)
    {
        if (batch.SettlesAt == long.MinValue && _aliases.Count == 0)
        {
            return;
        }

        Span<FeedItem> items = batch.Editable;
        int kept = 0;
        foreach (ref FeedItem item in items)
        {
            if (item is { Kind: FeedItemKind.Path, Count: < 0 })
            {
                int target = ~item.Count;
                _aliases[item.Association] = _aliases.TryGetValue(target >> 1, out int next)
                    ? next ^ (target & 1)
                    : target;
                item.Count = 0;
            }

            if (item is { Kind: FeedItemKind.Missed, Count: 0 } || (_aliases.Count > 0 && !TryRename(batch, ref item)))
            {
                continue;
            }

            _counters[Tally.MissedChunks] += item.Kind == FeedItemKind.Missed ? item.Count : 0;
            _counters[Tally.X2Associations] += item.Kind == FeedItemKind.Seen ? 1 : 0;
            items[kept++] = item;
        }

        batch.Count = kept;
    }

    /// <summary>False for the Forgotten item that ends an alias, which nobody else needs.</summary>
    private bool TryRename(MessageBatch batch, ref FeedItem item)
    {
        if (!_aliases.TryGetValue(item.Association, out int alias))
        {
            return true;
        }

        if (item.Kind == FeedItemKind.Forgotten)
        {
            return !_aliases.Remove(item.Association);
        }

        (item.Association, item.Side) = (alias >> 1, (byte)(item.Side ^ (alias & 1)));
        if (item.Kind == FeedItemKind.Path && (alias & 1) != 0)
        {
            PathEnds.SwapSides(batch.EditablePayload(item));
        }

        return true;
    }

    private static ushort HeadOf(ReadOnlySpan<byte> message) =>
        BinaryPrimitives.TryReadUInt16LittleEndian(message, out ushort head) ? head : default;
}
