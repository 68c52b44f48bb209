using X2Stream.Decode.X2ap;
using X2Stream.Ingest.Messages;

namespace X2Stream.Pipeline.Stages;

/// <summary>
/// Keeps micro-batches near their usual size, since each holds on to the room of its largest output. A batch may have
/// many associations that were forgotten at once, or neighbour lists in which every few bytes give a row.
/// </summary>
internal static class MicroBatchSize
{
    private const int MostRows = 8000, NeighbourBytes = 14;

    /// <summary>The end of a micro-batch's items: where the time changes, unless one instant is too much.</summary>
    public static int EndFrom(ReadOnlySpan<FeedItem> items, int first)
    {
        int end = first;
        for (int rows = 0; end < items.Length && rows < MostRows; end++)
        {
            rows += 1 + (ListsCells(items[end].Head >> 8) ? items[end].Length / NeighbourBytes : 0);
        }

        int instant = end;
        while (end < items.Length && instant > first && items[instant - 1].Time == items[end].Time)
        {
            instant--;
        }

        return instant > first ? instant : end;
    }

    private static bool ListsCells(int procedure) => procedure is ProcedureId.X2Setup
        or ProcedureId.ENBConfigurationUpdate or ProcedureId.EndcX2Setup or ProcedureId.EndcConfigurationUpdate;
}
