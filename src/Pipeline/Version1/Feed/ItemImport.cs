using X2Stream.Ingest;
using X2Stream.Ingest.Captures;
using X2Stream.Ingest.Messages;

namespace X2Stream.Pipeline.Version1;

/// <summary>
/// The items of a version 1 checkpoint that no batch had had. Those of an association that had proved to be part of
/// another still bore its own number, and an alias gave the right one, doubled, and 1 more if the sides swapped.
/// </summary>
internal static class ItemImport
{
    public static BatcherState Read(BinaryReader reader)
    {
        var state = new BatcherState { Clock = reader.ReadInt64() };
        Dictionary<int, int> aliases = reader.ReadArray<int>().Chunk(2).ToDictionary(pair => pair[0], pair => pair[1]);
        for (int batch = 0, closed = reader.ReadCount(); batch <= closed; batch++)
        {
            (long firstSerial, _, _) = (reader.ReadInt64(), reader.ReadInt64(), reader.ReadInt64());
            state.FirstSerial = batch == 0 ? (uint)firstSerial : state.FirstSerial;
            foreach (OldItem old in reader.ReadArray<OldItem>())
            {
                state.Items.Add(Resolve(aliases, new StoredItem(
                    (FeedItemKind)old.Kind, old.Time, new FrameId(old.Source, old.Frame), old.Association, old.Side,
                    old.Count, reader.ReadBytes(old.Length))));
            }
        }

        state.Clock = state.Items is [var first, ..] ? Math.Min(state.Clock, first.Time) : state.Clock;
        return state;
    }

    private static StoredItem Resolve(Dictionary<int, int> aliases, StoredItem item)
    {
        if (item is { Kind: FeedItemKind.Path, Count: < 0 })
        {
            int target = ~item.Count;
            aliases[item.Association] = aliases.TryGetValue(target >> 1, out int next) ? next ^ (target & 1) : target;
            item = item with { Count = 0 };
        }

        if (!aliases.TryGetValue(item.Association, out int alias))
        {
            return item;
        }

        if (item.Kind == FeedItemKind.Forgotten)
        {
            // An item that tells of no missed chunk keeps the serial numbers right, and is never handed on.
            aliases.Remove(item.Association);
            return item with { Kind = FeedItemKind.Missed };
        }

        if (item.Kind == FeedItemKind.Path && (alias & 1) != 0)
        {
            PathEnds.SwapSides(item.Payload);
        }

        return item with { Association = alias >> 1, Side = (byte)(item.Side ^ (alias & 1)) };
    }

    private readonly record struct OldItem(
        long Time, long Frame, int Association, int Buffer, int Offset, int Length, int Count, int Source, byte Kind,
        byte Side, ushort Head);
}
