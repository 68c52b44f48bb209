using System.Runtime.CompilerServices;
using X2Stream.Ingest.Buffers;
using X2Stream.Ingest.Captures;

namespace X2Stream.Ingest.Messages;

/// <summary>Items in time order, and the blocks that hold their payloads. Any thread may read it.</summary>
internal sealed class MessageBatch(MessageBatcher home)
{
    /// <summary>A burst of items must not make every pooled batch large for good.</summary>
    private const int MostItemsKept = 1 << 16;

    /// <summary>A power of two, so that the batches of a storm of set-ups double to no more than is kept.</summary>
    private const int FirstItems = 64;

    private readonly List<Block> _blocks = [];
    private FeedItem[] _items = new FeedItem[FirstItems];
    private Dictionary<(int Buffer, int Offset), FrameId[]>? _frames;
    private long _serial;
    private int _released;

    public ReadOnlySpan<FeedItem> Items => Editable;

    /// <summary>No later item is earlier than this. In the last batch it is the newest frame's time, or 0.</summary>
    public long Clock { get; set; }

    /// <summary>Whether the capture ends here.</summary>
    public bool IsLast { get; set; }

    public int Count { get; set; }

    /// <summary>The memory that the batch keeps from the pool.</summary>
    public int BlockBytes { get; private set; }

    public Span<FeedItem> Editable => _items.AsSpan(0, Count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> Payload(in FeedItem item) => EditablePayload(item);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<byte> EditablePayload(in FeedItem item) =>
        item.Length == 0 ? [] : _blocks[item.Buffer].Bytes.AsSpan(item.Offset, item.Length);

    /// <summary>The frames that made up a message: all its fragments, where the feed traces frames.</summary>
    public FrameId[] FramesOf(in FeedItem item) => TracedFrames(item) ?? [new FrameId(item.Source, item.Frame)];

    /// <summary>
    /// Gives the batch back. Call it once, from any thread, and touch neither items nor payloads after.
    /// </summary>
    public void Release()
    {
        if (Interlocked.Exchange(ref _released, 1) != 0)
        {
            throw new InvalidOperationException("The batch was released twice.");
        }

        _blocks.ForEach(static block => block.Release());
        _blocks.Clear();
        _frames?.Clear();
        (Count, BlockBytes) = (0, 0);
        _items = _items.Length > MostItemsKept ? new FeedItem[FirstItems] : _items;
        home.Return(this);
    }

    public void Begin(long serial) => (_serial, _released) = (serial, 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref FeedItem Append()
    {
        if (Count == _items.Length)
        {
            Array.Resize(ref _items, Count * 2);
        }

        Prefetch.Ahead(in _items[Count]);
        return ref _items[Count++];
    }

    /// <summary>Points an item at its payload, whose block the batch then keeps.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SetPayload(ref FeedItem item, Block block, int offset, int length, FrameId[]? frames)
    {
        (item.Buffer, item.Offset, item.Length) = (IndexOf(block), offset, length);
        if (frames is not null)
        {
            (_frames ??= [])[(item.Buffer, offset)] = frames;
        }
    }

    /// <summary>Moves the items from an index on into another batch.</summary>
    public void MoveTail(int first, MessageBatch next)
    {
        foreach (ref readonly FeedItem item in Items[first..])
        {
            ref FeedItem moved = ref next.Append();
            moved = item;
            if (item.Length > 0)
            {
                next.SetPayload(ref moved, _blocks[item.Buffer], item.Offset, item.Length, TracedFrames(item));
            }
        }

        Count = first;
    }

    private FrameId[]? TracedFrames(in FeedItem item) =>
        item.Length > 0 ? _frames?.GetValueOrDefault((item.Buffer, item.Offset)) : null;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int IndexOf(Block block) => block.InBatch.Serial == _serial ? block.InBatch.Index : Adopt(block);

    private int Adopt(Block block)
    {
        block.Retain();
        block.InBatch = (_serial, _blocks.Count);
        _blocks.Add(block);
        BlockBytes += block.Bytes.Length;
        return _blocks.Count - 1;
    }
}
