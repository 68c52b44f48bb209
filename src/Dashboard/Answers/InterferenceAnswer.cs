using X2Stream.Aggregate.Tables;
using X2Stream.Dashboard.Storage;

namespace X2Stream.Dashboard.Answers;

/// <summary>One indicator by cell and PRB: the most flagged cells first, then those that never reported it.</summary>
internal static class InterferenceAnswer
{
    public const int DefaultLimit = 1000;

    public static byte[] Write(Scope scope, Indicator indicator, int limit = DefaultLimit) =>
        AnswerWriter.Write(scope.Snapshot, answer =>
        {
            Dictionary<Key, Tally> sums = scope.Sum(Ledger.Interference, key => key.Tag == (int)indicator ? key : null);
            Key[] worst = Ranking.Top(sums, Ranking.FlaggedShare, limit);
            HashSet<Key> chosen = [.. worst];
            Dictionary<Key, Series> series =
                scope.Ranked(Ledger.Interference, key => chosen.Contains(key) ? key : null, withVectors: true);

            HashSet<long> silent = DirectoryAnswer.KnownCells(scope.Snapshot);
            silent.ExceptWith(sums.Keys.Select(key => key.A));
            Key[] rows = [.. worst.Concat(silent.Order().Select(cell => new Key(cell, 0, (int)indicator))).Take(limit)];
            answer.Objects("rows", rows, key => answer.Interference(key, series.GetValueOrDefault(key)));
            answer.Json.WriteNumber("reporting_left_out", sums.Count - worst.Length);
            answer.Json.WriteNumber("silent_left_out", silent.Count - (rows.Length - worst.Length));
        });
}
