using System.Runtime.CompilerServices;
using X2Stream.Ingest.Buffers;
using X2Stream.Ingest.Captures;

namespace X2Stream.Ingest.Messages;

/// <summary>Items in time order, and the blocks that hold their payloads. Any thread may read it.</summary>
internal sealed class MessageBatch(MessageBatcher home)
{
    /// <summary>A burst of items must not make every pooled batch large for good.</summary>
    private const int MostItemsKept = 1 << 17;

    /// <summary>Doubles to a little more than a usual batch, so that one which runs over need not grow again.</summary>
    private const int FirstItems = 80;

    private FeedItem[] _items = new FeedItem[FirstItems];
    private byte[][] _buffers = new byte[16][];
    private readonly List<Block> _blocks = [];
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

    /// <summary>The serial number of the first item, counting all items of the feed.</summary>
    public long FirstItem { get; set; }

    /// <summary>Until this time, an item of the batch may still be corrected.</summary>
    public long SettlesAt { get; set; }

    public Span<FeedItem> Editable => _items.AsSpan(0, Count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> Payload(in FeedItem item) => EditablePayload(item);

    public Span<byte> EditablePayload(in FeedItem item) => _buffers[item.Buffer].AsSpan(item.Offset, item.Length);

    /// <summary>The frames that made up a message: all its fragments, where the feed traces frames.</summary>
    public FrameId[] FramesOf(in FeedItem item) =>
        (item.Length > 0 ? _frames?.GetValueOrDefault((item.Buffer, item.Offset)) : null)
        ?? [new FrameId(item.Source, item.Frame)];

    /// <summary>
    /// Gives the batch back. Call it once, from any thread, and touch neither items nor payloads after.
    /// </summary>
    public void Release()
    {
        if (Interlocked.Exchange(ref _released, 1) != 0)
        {
            throw new InvalidOperationException("The batch was released twice.");
        }

        home.Return(this);
    }

    public void Begin(long serial, long firstItem)
    {
        (_serial, _released, FirstItem, SettlesAt, IsLast) = (serial, 0, firstItem, long.MinValue, false);
        _buffers[0] = [];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref FeedItem Append()
    {
        if (Count == _items.Length)
        {
            Array.Resize(ref _items, Count * 2);
        }

        return ref _items[Count++];
    }

    /// <summary>The block's index among the buffers. Index 0 is for the items without a payload.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int IndexOf(Block block) => block.InBatch.Serial == _serial ? block.InBatch.Index : Adopt(block);

    public void Trace(in FeedItem item, FrameId[] frames) => (_frames ??= [])[(item.Buffer, item.Offset)] = frames;

    /// <summary>Moves the items that are earlier than another batch's clock into it.</summary>
    public void MoveEarlierItems(MessageBatch earlier)
    {
        int moved = 0;
        for (; moved < Count && _items[moved].Time < earlier.Clock; moved++)
        {
            FeedItem item = _items[moved];
            ref FeedItem copy = ref earlier.Append();
            copy = item with { Buffer = item.Buffer == 0 ? 0 : earlier.IndexOf(_blocks[item.Buffer - 1]) };
            if (_frames?.GetValueOrDefault((item.Buffer, item.Offset)) is { } frames)
            {
                earlier.Trace(copy, frames);
            }
        }

        Editable[moved..].CopyTo(_items);
        Count -= moved;
        FirstItem += moved;
    }

    /// <summary>Lets go of the blocks, on the feed's thread.</summary>
    public void Clear()
    {
        foreach (Block block in _blocks)
        {
            block.Release();
        }

        Array.Clear(_buffers, 1, _blocks.Count);
        _blocks.Clear();
        _frames?.Clear();
        (Count, BlockBytes) = (0, 0);
        if (_items.Length > MostItemsKept)
        {
            _items = new FeedItem[FirstItems];
        }
    }

    private int Adopt(Block block)
    {
        block.Retain();
        _blocks.Add(block);
        if (_blocks.Count == _buffers.Length)
        {
            Array.Resize(ref _buffers, _blocks.Count * 2);
        }

        _buffers[_blocks.Count] = block.Bytes;
        block.InBatch = (_serial, _blocks.Count);
        BlockBytes += block.Bytes.Length;
        return _blocks.Count;
    }
}
