using System.Runtime.CompilerServices;
using X2Stream.Ingest.Accounting;
using X2Stream.Ingest.Buffers;
using X2Stream.Ingest.Captures;

namespace X2Stream.Ingest.Messages;

/// <summary>
/// Gathers items into batches. Two kinds of item can prove wrong a moment later: a missed chunk may come from a second
/// tap, and a new association may be another's second path. Such an item and those behind it stay here until
/// <see cref="GraceUs"/> of capture time have passed, so that it is corrected in place and keeps its true time.
/// </summary>
internal sealed class MessageBatcher
{
    public const long GraceUs = 300_000;

    private const int UsualItems = 4096, UsualBytes = 2 << 20, MostKeptItems = 8 * UsualItems;

    private readonly BatcherState _state;
    private readonly FeedContext _context;
    private readonly BlockWriter _copies;
    private readonly Stack<MessageBatch> _spare = new();
    private MessageBatch _open;
    private long _batches;
    private int _fullAtItems = UsualItems, _fullAtBytes = UsualBytes;
    private bool _hasProvisional;

    public MessageBatcher(BatcherState state, FeedContext context)
    {
        (_state, _context, _copies) = (state, context, new BlockWriter(context.Pool));
        _open = Begin();
        foreach (StoredItem item in state.Items)
        {
            (Time, Frame) = (item.Time, item.Frame);
            Add(item.Kind, item.Association, item.Side, item.Payload).Count = item.Count;
        }
    }

    /// <summary>The time and frame that the items now added belong to.</summary>
    public long Time { get; set; }

    /// <inheritdoc cref="Time"/>
    public FrameId Frame { get; set; }

    /// <summary>The batch should end where the time next changes.</summary>
    public bool IsFull => _open.Count >= _fullAtItems || _open.BlockBytes >= _fullAtBytes;

    /// <summary>The batch must end, even between equal times.</summary>
    public bool IsOverfull =>
        _open.Count >= _fullAtItems + (3 * UsualItems) || _open.BlockBytes >= _fullAtBytes + UsualBytes;

    /// <summary>The serial number by which the next item can be corrected. It wraps.</summary>
    public uint NextSerial => _state.FirstSerial + (uint)_open.Count;

    /// <summary>The items that no reader has had yet.</summary>
    public List<StoredItem> Pending =>
    [
        .. _open.Items.ToArray().Select(item => new StoredItem(
            item.Kind, item.Time, new FrameId(item.Source, item.Frame), item.Association, item.Side, item.Count,
            _open.Payload(item).ToArray())),
    ];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref FeedItem Add(FeedItemKind kind, int association, int side)
    {
        _hasProvisional |= IsProvisional(kind);
        ref FeedItem item = ref _open.Append();
        item = default;
        (item.Time, item.Frame, item.Source) = (Time, Frame.Number, Frame.Source);
        (item.Kind, item.Association, item.Side) = (kind, association, (byte)side);
        return ref item;
    }

    /// <summary>Adds an item with a copy of a payload.</summary>
    public ref FeedItem Add(FeedItemKind kind, int association, int side, scoped ReadOnlySpan<byte> payload)
    {
        ref FeedItem item = ref Add(kind, association, side);
        payload.CopyTo(_copies.Take(payload.Length, out Block block, out int offset));
        _open.SetPayload(ref item, block, offset, payload.Length, frames: null);
        item.Head = FeedItem.HeadOf(payload);
        return ref item;
    }

    /// <summary>Adds an item whose payload the caller writes, and which has no <see cref="FeedItem.Head"/>.</summary>
    public Span<byte> AddWithRoom(FeedItemKind kind, int association, int side, int length)
    {
        Span<byte> room = _copies.Take(length, out Block block, out int offset);
        room.Clear();
        _open.SetPayload(ref Add(kind, association, side), block, offset, length, frames: null);
        return room;
    }

    /// <summary>Adds a message that stays where it lies. The caller sets its <see cref="FeedItem.Head"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref FeedItem AddMessage(int association, int side, Block block, int offset, int length, FrameId[]? frames)
    {
        ref FeedItem item = ref Add(FeedItemKind.Message, association, side);
        _open.SetPayload(ref item, block, offset, length, frames);
        return ref item;
    }

    /// <summary>Changes the count of a Missed item, if there is still time.</summary>
    public void CorrectMissed(uint serial, int chunks)
    {
        if (CorrectableFrom(serial) is [{ Kind: FeedItemKind.Missed }, ..] items)
        {
            items[0].Count = Math.Max(0, items[0].Count + chunks);
        }
    }

    /// <summary>Gives all the items of a new association to an older one, if there is still time.</summary>
    public bool TryRenumber(uint seenSerial, int from, int to, int swapsSides)
    {
        Span<FeedItem> items = CorrectableFrom(seenSerial);
        if (items is not [{ Kind: FeedItemKind.Seen } seen, ..] || seen.Association != from)
        {
            return false;
        }

        items[0].Kind = FeedItemKind.Path;
        foreach (ref FeedItem item in items)
        {
            if (item.Association == from && item.Kind != FeedItemKind.Traced)
            {
                (item.Association, item.Side) = (to, (byte)(item.Side ^ swapsSides));
                if (item.Kind == FeedItemKind.Path && swapsSides != 0)
                {
                    PathEnds.SwapSides(_open.EditablePayload(item));
                }
            }
        }

        return true;
    }

    /// <summary>
    /// The items that are final, given that none to come is earlier than the clock. There may be none.
    /// </summary>
    public MessageBatch Take(long clock, bool isLast = false)
    {
        MessageBatch batch = _open;
        int end = isLast || !_hasProvisional ? batch.Count : EndOfFinal(clock);
        _state.Clock = Math.Max(_state.Clock, end < batch.Count ? batch.Items[end].Time : clock);
        _state.FirstSerial += (uint)end;
        (batch.Clock, batch.IsLast, _open) = (_state.Clock, isLast, Begin());
        batch.MoveTail(end, _open);
        if (_hasProvisional)
        {
            Settle(batch);
        }

        // Waiting for as many new items as were kept pays for moving those.
        _hasProvisional = _open.Count > 0;
        _fullAtItems = _open.Count + Math.Max(_open.Count / 2, UsualItems);
        _fullAtBytes = _open.BlockBytes + Math.Max(_open.BlockBytes / 2, UsualBytes);
        return batch;
    }

    /// <summary>Takes back a released batch, from any thread.</summary>
    public void Return(MessageBatch batch)
    {
        lock (_spare)
        {
            _spare.Push(batch);
        }
    }

    private static bool IsProvisional(FeedItemKind kind) => kind is FeedItemKind.Seen or FeedItemKind.Missed;

    private MessageBatch Begin()
    {
        lock (_spare)
        {
            MessageBatch batch = _spare.TryPop(out MessageBatch? spare) ? spare : new MessageBatch(this);
            batch.Begin(++_batches);
            return batch;
        }
    }

    private Span<FeedItem> CorrectableFrom(uint serial)
    {
        uint index = serial - _state.FirstSerial;
        return index < _open.Count && Time - _open.Items[(int)index].Time <= GraceUs
            ? _open.Editable[(int)index..]
            : [];
    }

    /// <summary>
    /// Where the instant of the first item that may still be corrected begins, as far as there is room.
    /// </summary>
    private int EndOfFinal(long clock)
    {
        ReadOnlySpan<FeedItem> items = _open.Items;
        int end = items.Length;
        int least = _open.BlockBytes > _context.WaitingBytes ? end : Math.Max(0, end - MostKeptItems);
        for (int at = end - 1; at >= least && clock - items[at].Time <= GraceUs; at--)
        {
            bool sharesInstant = end == at + 1 && end < items.Length && items[at].Time == items[end].Time;
            end = IsProvisional(items[at].Kind) || sharesInstant ? at : end;
        }

        return end;
    }

    private void Settle(MessageBatch batch)
    {
        Span<FeedItem> items = batch.Editable;
        batch.Count = 0;
        foreach (ref FeedItem item in items)
        {
            if (item is not { Kind: FeedItemKind.Missed, Count: 0 })
            {
                _context.Counters[Tally.MissedChunks] += item.Kind == FeedItemKind.Missed ? item.Count : 0;
                _context.Counters[Tally.X2Associations] += item.Kind == FeedItemKind.Seen ? 1 : 0;
                items[batch.Count++] = item;
            }
        }
    }
}
