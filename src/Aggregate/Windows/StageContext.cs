using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Topology;

namespace X2Stream.Aggregate.Windows;

/// <summary>What the aggregators of one shard share.</summary>
internal sealed record StageContext(AnalysisSettings Settings, StageOutput Output, MemoryGuard Memory, Names Names)
{
    public void Write<TRow>(Table<TRow> table, in TRow row)
        where TRow : allows ref struct => Output.Rows.Add(table, row);

    public void Write<TKey, TSums>(Table<WindowRow<TKey, TSums>> table, in Window window, TKey key, scoped TSums sums)
        where TSums : allows ref struct => Output.Rows.Add(table, new(window, key, sums, Names));

    public void Write<T>(Table<EventRow<T>> table, in Event sent)
        where T : unmanaged, IEvent => Output.Rows.Add(table, new(sent.Time, sent.Link, sent.Body<T>(), Names));

    /// <summary>Writes a row for each entry, and empties the sums for the next window.</summary>
    public void Flush<TKey, TSums>(Table<WindowRow<TKey, TSums>> table, in Window window, FlatMap<TKey, TSums> sums)
        where TKey : unmanaged
        where TSums : unmanaged
    {
        Output.Rows.Reserve(table, sums.Count);
        foreach (ref var entry in sums)
        {
            Write(table, window, entry.Key, entry.Value);
        }

        sums.Clear();
    }
}
