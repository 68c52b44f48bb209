using X2Stream.Decode.X2ap;
using X2Stream.Ingest.Messages;

namespace X2Stream.Pipeline.Stages;

/// <summary>
/// Keeps rounds near their usual size, since each holds on to the room of its largest output. A batch may have many
/// associations that were forgotten at once, or neighbour lists in which every few bytes give a row.
/// </summary>
internal static class RoundSize
{
    private const int UsualRows = 6000, MostRows = 4 * UsualRows, NeighbourBytes = 14;

    /// <summary>The end of a round's items: where the time changes, if that comes soon enough.</summary>
    public static int EndFrom(ReadOnlySpan<FeedItem> items, int first)
    {
        int end = first;
        for (int rows = 0;
            end < items.Length && (rows < UsualRows || (rows < MostRows && items[end].Time == items[end - 1].Time));
            end++)
        {
            rows += 1 + (ListsCells(items[end].Head >> 8) ? items[end].Length / NeighbourBytes : 0);
        }

        return end;
    }

    private static bool ListsCells(int procedure) => procedure is ProcedureId.X2Setup
        or ProcedureId.ENBConfigurationUpdate or ProcedureId.EndcX2Setup or ProcedureId.EndcConfigurationUpdate;
}
