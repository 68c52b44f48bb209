using System.Text;
using X2Stream.Aggregate.Events;
using X2Stream.Pipeline.Cluster;
using X2Stream.Pipeline.Version1.Enbs;

namespace X2Stream.Pipeline.Version1.Cluster;

/// <summary>A worker's snapshot, and a publisher's state. Members are read in the order that they have here.</summary>
internal static class SnapshotImport
{
    /// <summary>The findings of the second stage go to <paramref name="findings"/>, and not into the state.</summary>
    public static TaskState Read(Reader reader, bool isFirstStage, OldFindings findings)
    {
        reader.Expect(1);
        var state = new TaskState
        {
            Offset = reader.Value<long>(),
            SeenBefore = reader.Value<long>(),
            Window = reader.Value<long>(),
            Done = reader.Value<long>(),
            IsFinished = reader.Value<bool>(),
            ClosedAt = reader.Value<long>() is not long.MinValue and var finishedWindow ? finishedWindow : null,
            Producers = Enumerable.Range(0, reader.Value<int>()).ToDictionary(
                _ => Encoding.UTF8.GetString(reader.Array<byte>()),
                _ => new ProducerState
                {
                    Watermark = reader.Value<long>(),
                    Flags = reader.Value<EventRecordFlags>(),
                    MarkedUntil = reader.Value<long>(),
                }),
            Publisher = isFirstStage ? ReadPublisher(reader) : null,
            Enbs = isFirstStage ? EnbImport.Read(reader) : null,
            Neighbourhood = isFirstStage ? null : EnbImport.ReadNeighbourhood(reader, findings),
        };
        return state.IsFinished && state.ClosedAt is not null ? state with { ClosedAt = state.Done - 1 } : state;
    }

    public static PublisherState ReadPublisher(Reader reader)
    {
        long from = reader.Value<long>();
        return new()
        {
            From = from,
            Clock = reader.Value<long>(),
            NewestEvent = reader.Value<long>(),
            IsFirst = reader.Value<bool>(),
            Unsent = [.. Enumerable.Range(0, reader.Value<int>()).Select(_ => ReadUnsent(reader, from))],
        };
    }

    /// <summary>Where parts of the batch have left, these bytes begin inside an event, and stay as they are.</summary>
    private static UnsentEvents ReadUnsent(Reader reader, long from)
    {
        byte[] bytes = reader.Array<byte>();
        var unsent = new UnsentEvents { Part = reader.Value<int>() };
        reader.Value<long>(); // The time of the last event.
        var events = new EventBatch();
        unsent.Version1Rest = unsent.Part == 0 ? null : EventImport.Compress(bytes);
        EventImport.Read(unsent.Part == 0 ? bytes : [], from, events);
        for (int i = 0; i < events.Count; i++)
        {
            unsent.Events.Add(events[i]);
        }

        return unsent;
    }
}
