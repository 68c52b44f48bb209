using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Topology;
using X2Stream.Dashboard.Storage;

namespace X2Stream.Dashboard.Answers;

/// <summary>The eNBs with their places and figures, and the handovers between each pair, both ways together.</summary>
internal static class NetworkAnswer
{
    public const int DefaultLimit = 5000;
    private const int PairsPerEnb = 4;

    public static byte[] Write(Scope scope, int limit = DefaultLimit) => AnswerWriter.Write(scope.Snapshot, answer =>
    {
        Dictionary<long, long> enbOf =
            DirectoryAnswer.KnownCells(scope.Snapshot).ToDictionary(cell => cell, scope.Snapshot.EnbOf);
        ILookup<long, long> cellsOf = enbOf.Keys.Order().ToLookup(cell => enbOf[cell]);
        Key? Overload(Key key) =>
            key.Tag == (int)Indicator.UlOverloadHigh ? new Key(enbOf.GetValueOrDefault(key.A)) : null;

        Dictionary<Key, Tally> handovers = scope.Sum(Ledger.Enbs, key => new Key(key.A));
        Dictionary<Key, Tally> overload = scope.Sum(Ledger.Interference, Overload);
        long[] all =
            [.. cellsOf.Select(enb => enb.Key).Union(handovers.Keys.Select(key => key.A)).Where(enb => enb != 0)];
        long[] enbs =
        [
            .. all.OrderByDescending(enb => Math.Max(
                Ranking.SureFailureRate(handovers.GetValueOrDefault(new Key(enb))),
                Ranking.FlaggedShare(overload.GetValueOrDefault(new Key(enb))))).ThenBy(enb => enb).Take(limit).Order(),
        ];
        HashSet<long> shown = [.. enbs];

        Dictionary<Key, Series> kpi = scope.Ranked(Ledger.Enbs, key => shown.Contains(key.A) ? key : null);
        Dictionary<Key, Series> flagged =
            scope.Ranked(Ledger.Interference, key => Overload(key) is { } enb && shown.Contains(enb.A) ? enb : null);
        answer.Objects("enbs", enbs, enb =>
        {
            answer.Node("enb", enb);
            answer.Json.WriteNumber("cells", cellsOf[enb].Count());
            answer.Cell("first_cell", cellsOf[enb].FirstOrDefault());
            Place(answer, cellsOf[enb].Select(cell => scope.Snapshot.Inventory.Find(new CellId(cell))));
            answer.Series("outgoing", kpi.GetValueOrDefault(new Key(enb, 0, (int)Direction.Outgoing)));
            answer.Series("incoming", kpi.GetValueOrDefault(new Key(enb, 0, (int)Direction.Incoming)));
            answer.Series("overload", flagged.GetValueOrDefault(new Key(enb)));
        });
        answer.Json.WriteNumber("enbs_left_out", all.Length - enbs.Length);
        Pairs(answer, scope, enbOf, shown, limit * PairsPerEnb);
    });

    private static void Pairs(
        AnswerWriter answer, Scope scope, Dictionary<long, long> enbOf, HashSet<long> shown, int limit)
    {
        Key? Pair(Key key) =>
            enbOf.TryGetValue(key.A, out long a) && enbOf.TryGetValue(key.B, out long b) && a != b
                ? new Key(Math.Min(a, b), Math.Max(a, b))
                : null;

        Dictionary<Key, Tally> sums = scope.Sum(Ledger.Handovers, Pair);
        Key[] pairs = Ranking.Top(
            sums.Where(sum => shown.Contains(sum.Key.A) && shown.Contains(sum.Key.B)), Ranking.SureFailureRate, limit);
        HashSet<Key> chosen = [.. pairs];
        Dictionary<Key, Series> series =
            scope.Ranked(Ledger.Handovers, key => Pair(key) is { } pair && chosen.Contains(pair) ? pair : null);
        answer.Objects("pairs", pairs.Order(), pair =>
        {
            answer.Node("a", pair.A);
            answer.Node("b", pair.B);
            answer.Series("handovers", series[pair]);
        });
        answer.Json.WriteNumber("pairs_left_out", sums.Count - pairs.Length);
    }

    private static void Place(AnswerWriter answer, IEnumerable<InventoryCell?> cells)
    {
        InventoryCell?[] placed = [.. cells.Where(cell => cell is { Latitude: not null, Longitude: not null })];
        answer.Number("latitude", placed.Average(cell => cell!.Latitude));
        answer.Number("longitude", placed.Average(cell => cell!.Longitude));
    }
}
