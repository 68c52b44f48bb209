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
        var shown = new KeySet(worst);
        ILookup<Key, KeyValuePair<Key, Series>> causes = scope
            .Ranked(Ledger.Causes, key => shown.Contains(key with { Tag = 0 }) ? key : null)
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
        List<(Key Key, long Attempts, long Completed)> failing = scope.Failing(ledger);
        Key[] worst = Ranking.Top(
            failing.Select(sum => (sum.Key, Ranking.SureFailureRate(sum.Attempts, sum.Completed))), limit);
        var chosen = new KeySet(worst);
        return (worst, scope.Ranked(ledger, key => chosen.Contains(key) ? key : null), failing.Count - worst.Length);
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

    /// <summary>A few keys among many. Entries come by their first cell, so most need no search.</summary>
    private sealed class KeySet(Key[] keys)
    {
        private readonly HashSet<Key> _keys = [.. keys];
        private readonly HashSet<long> _firsts = [.. keys.Select(key => key.A)];
        private long _lastRefused = -1;

        public bool Contains(Key key)
        {
            _lastRefused = key.A == _lastRefused || _firsts.Contains(key.A) ? _lastRefused : key.A;
            return key.A != _lastRefused && _keys.Contains(key);
        }
    }
}
