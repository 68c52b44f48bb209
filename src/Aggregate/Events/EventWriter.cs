using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Traces;

namespace X2Stream.Aggregate.Events;

/// <summary>Where a stage sends its events: a batch for each shard of the next stage.</summary>
internal sealed class EventWriter(int shards)
{
    public EventBatch[] Batches { get; } = [.. Enumerable.Range(0, shards).Select(_ => new EventBatch())];

    /// <summary>Counts the sealings, after each of which the events are gone.</summary>
    public int Generation { get; private set; }

    /// <summary>The <see cref="EventHeader.IsUnanswered"/> of what is sent now.</summary>
    public bool IsUnanswered { get; set; }

    public EventBatch BatchOf(EnbGroup owner) => Batches[owner.ShardOf(Batches.Length)];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Send<T>(EnbGroup owner, long time, long link, in T body)
        where T : unmanaged, IEvent
    {
        if (!TracedLinks.IsCopy(link))
        {
            MemoryMarshal.Write(BatchOf(owner).Add(T.Kind, time, link, Unsafe.SizeOf<T>(), IsUnanswered), in body);
        }
    }

    public void Send<T, TItem>(EnbGroup owner, long time, long link, in T body, ReadOnlySpan<TItem> tail)
        where T : unmanaged, IEvent
        where TItem : unmanaged
    {
        if (!TracedLinks.IsCopy(link))
        {
            BatchOf(owner).Add(time, link, body, MemoryMarshal.AsBytes(tail), IsUnanswered);
        }
    }

    public void Broadcast<T>(long time, long link, in T body, ReadOnlySpan<byte> tail = default)
        where T : unmanaged, IEvent
    {
        foreach (EventBatch batch in Batches)
        {
            batch.Add(time, link, body, tail, IsUnanswered);
        }
    }

    public void Seal()
    {
        Generation++;
        Array.ForEach(Batches, batch => batch.Seal());
    }

    public void Clear() => Array.ForEach(Batches, batch => batch.Clear());
}
