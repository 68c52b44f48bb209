using X2Stream.Dashboard.Storage;

namespace X2Stream.Dashboard.Answers;

/// <summary>The totals over time, the findings, the causes, and the worst relations and EN-DC anchors.</summary>
internal static class OverviewAnswer
{
    public const int DefaultLimit = 500;

    public static byte[] Write(Scope scope, int limit = DefaultLimit) => AnswerWriter.Write(scope.Snapshot, answer =>
    {
        Totals(answer, scope);
        Finding[] findings = [.. scope.Findings];
        answer.Findings(findings.Take(limit));
        answer.Json.WriteNumber("findings_left_out", Math.Max(0, findings.Length - limit));
        answer.Causes(scope.Ranked(Ledger.Causes, key => new Key(0, 0, key.Tag)));

        (Key[] worst, Dictionary<Key, Series> relations, int leftOut) = Worst(scope, Ledger.Handovers, limit);
        ILookup<Key, KeyValuePair<Key, Series>> causes = scope
            .Ranked(Ledger.Causes, key => relations.ContainsKey(key with { Tag = 0 }) ? key : null)
            .ToLookup(cause => cause.Key with { Tag = 0 });
        answer.Objects("relations", worst, key => answer.Relation(key, relations[key], causes[key]));
        answer.Json.WriteNumber("relations_left_out", leftOut);

        (worst, Dictionary<Key, Series> anchors, leftOut) = Worst(scope, Ledger.Endc, limit);
        answer.Objects("anchors", worst, key =>
        {
            answer.Cell("cell", key.A);
            answer.Series("endc", anchors[key]);
        });
        answer.Json.WriteNumber("anchors_left_out", leftOut);
    });

    private static (Key[] Worst, Dictionary<Key, Series> Series, int LeftOut) Worst(
        Scope scope, Ledger ledger, int limit)
    {
        IEnumerable<KeyValuePair<Key, Tally>> failing =
            scope.Sum(ledger, key => key).Where(sum => sum.Value[Ledger.Completed] < sum.Value[Ledger.Attempts]);
        Key[] worst = Ranking.Top(failing, Ranking.SureFailureRate, limit);
        HashSet<Key> chosen = [.. worst];
        return (worst, scope.Ranked(ledger, key => chosen.Contains(key) ? key : null), failing.Count() - worst.Length);
    }

    private static void Totals(AnswerWriter answer, Scope scope)
    {
        answer.Json.WriteStartArray("totals");
        foreach ((long startUs, long[] totals) in scope.Snapshot.Timeline.Where(point => scope.Holds(point.StartUs)))
        {
            answer.Json.WriteStartArray();
            answer.Json.WriteNumberValue(startUs / 1000);
            Array.ForEach(totals, answer.Json.WriteNumberValue);
            answer.Json.WriteEndArray();
        }

        answer.Json.WriteEndArray();
    }
}
