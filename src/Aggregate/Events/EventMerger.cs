using System.Runtime.CompilerServices;
using X2Stream.Aggregate.Storage;

namespace X2Stream.Aggregate.Events;

/// <summary>Walks several sealed batches as one, in the order of events.</summary>
internal sealed class EventMerger
{
    private Cursor[] _cursors = [];
    private int _count, _lastTaken;

    /// <summary>Adds the events of a batch from <paramref name="first"/> up to <paramref name="end"/>.</summary>
    public void Include(EventBatch batch, int first, int end)
    {
        if (first < end)
        {
            Growth.Ensure(ref _cursors, _count + 1);
            _cursors[_count++] = new Cursor { Batch = batch, Next = first, End = end };
        }
    }

    public void Include(EventBatch batch) => Include(batch, 0, batch.Count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryTake(out Event next)
    {
        // The inputs are as many as threads or probes, so a scan beats a heap.
        Span<Cursor> cursors = _cursors.AsSpan(0, _count);
        if (cursors.IsEmpty)
        {
            next = default;
            return false;
        }

        int first = 0;
        for (int i = 1; i < cursors.Length; i++)
        {
            if (cursors[i].Header.IsBefore(cursors[first].Header))
            {
                first = i;
            }
        }

        ref Cursor cursor = ref cursors[_lastTaken = first];
        cursor.Batch.Expect(cursor.Next);
        next = cursor.Batch[cursor.Next++];
        if (cursor.Next == cursor.End)
        {
            cursors[(first + 1)..].CopyTo(cursors[first..]);
            _count--;
        }

        return true;
    }

    /// <summary>An event that comes that many places later in one batch, for fetching what it will need.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryPeek(int distance, out Event later)
    {
        ref Cursor cursor = ref _cursors[_lastTaken];
        bool exists = _lastTaken < _count && cursor.Next + distance < cursor.End;
        later = exists ? cursor.Batch[cursor.Next + distance] : default;
        return exists;
    }

    private struct Cursor
    {
        public EventBatch Batch;
        public int Next, End;

        public readonly ref readonly EventHeader Header => ref Batch.HeaderOf(Next);
    }
}
