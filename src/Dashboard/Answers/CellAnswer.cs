using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Topology;
using X2Stream.Dashboard.Storage;

namespace X2Stream.Dashboard.Answers;

/// <summary>
/// All that is held about some cells, step by step. One pass over the history serves any number of them.
/// </summary>
internal sealed class CellAnswer
{
    private const int MaxFailures = 50, MaxFindings = 100;

    private static readonly string[] ConfigurationColumns =
        ["state", "pci", "earfcn", "ul_earfcn", "duplex", "dl_prbs", "ul_prbs", "tac"];

    private readonly Snapshot _snapshot;
    private readonly ILookup<long, KeyValuePair<Key, Series>> _relations, _interference;
    private readonly ILookup<Key, KeyValuePair<Key, Series>> _causes;
    private readonly Dictionary<Key, Series> _load, _latency, _endc;
    private readonly ILookup<long, Finding> _findings;
    private readonly Dictionary<long, List<Failure>> _failures;
    private readonly Suspects _suspects;

    public CellAnswer(Scope scope, IEnumerable<long> cellCodes)
    {
        HashSet<long> cells = [.. cellCodes];
        Key? Own(Key key) => cells.Contains(key.A) ? key : null;
        Key? Either(Key key) => cells.Contains(key.A) || cells.Contains(key.B) ? key : null;

        _snapshot = scope.Snapshot;
        _relations =
            ByEitherEnd(scope.ByStep(Ledger.Handovers, Either).OrderBy(sum => sum.Key), sum => (sum.Key.A, sum.Key.B));
        _causes = scope.ByStep(Ledger.Causes, Either).ToLookup(cause => cause.Key with { Tag = 0 });
        _interference = scope.ByStep(Ledger.Interference, Own).OrderBy(sum => sum.Key).ToLookup(sum => sum.Key.A);
        _load = scope.ByStep(Ledger.Load, Own);
        _latency = scope.ByStep(Ledger.Latency, Own);
        _endc = scope.ByStep(Ledger.Endc, Own);
        _findings = ByEitherEnd(scope.Findings, finding => (finding.Cell, finding.OtherCell));
        _failures = NewestFailures(scope, cells);
        _suspects = new Suspects(scope, cells, cell => _snapshot.Cells.NeighboursOf(cell)
            .Concat(_relations[cell].Select(relation => relation.Key.A == cell ? relation.Key.B : relation.Key.A)));
    }

    public byte[] Write(IEnumerable<long> cells) =>
        AnswerWriter.Write(_snapshot, answer => answer.Objects("cells", cells, cell => Write(answer, cell)));

    private static ILookup<long, T> ByEitherEnd<T>(IEnumerable<T> items, Func<T, (long A, long B)> ends) => items
        .SelectMany(item => ends(item) is var (a, b) && a != b ? new[] { (a, item), (b, item) } : [(a, item)])
        .ToLookup(end => end.Item1, end => end.item);

    private static Dictionary<long, List<Failure>> NewestFailures(Scope scope, HashSet<long> cells)
    {
        Dictionary<long, List<Failure>> newest = cells.ToDictionary(cell => cell, _ => new List<Failure>());
        void Note(long cell, Failure failure)
        {
            if (newest.TryGetValue(cell, out List<Failure>? list) && scope.Holds(failure.EndUs))
            {
                list.Add(failure);
            }
        }

        foreach (ReadOnlyMemory<Failure> block in scope.Snapshot.Failures)
        {
            foreach (Failure failure in block.Span)
            {
                Note(failure.Source, failure);
                Note(failure.Target == failure.Source ? 0 : failure.Target, failure);
            }
        }

        return newest;
    }

    private void Write(AnswerWriter answer, long cell)
    {
        answer.Cell("cell", cell);
        answer.Node("enb", _snapshot.EnbOf(cell));
        Configuration(answer, cell);
        answer.Strings("neighbours", _snapshot.Cells.NeighboursOf(cell).Order().Select(answer.Mention));
        answer.Strings("suspects", _suspects.Of(cell).Select(answer.Mention));
        answer.Findings(_findings[cell].Take(MaxFindings));
        answer.Objects("relations", _relations[cell], sum => answer.Relation(sum.Key, sum.Value, _causes[sum.Key]));
        answer.Objects("interference", _interference[cell], sum => answer.Interference(sum.Key, sum.Value));
        answer.Series("load", _load.GetValueOrDefault(new Key(cell)));
        answer.Series("endc", _endc.GetValueOrDefault(new Key(cell)));
        answer.Series("prepare_latency", _latency.GetValueOrDefault(new Key(cell, 0, 0)), withVectors: true);
        answer.Series("execute_latency", _latency.GetValueOrDefault(new Key(cell, 0, 1)), withVectors: true);
        IEnumerable<Failure> newest = _failures[cell]
            .OrderByDescending(failure => (failure.EndUs, failure.StartUs, failure.OldUeId)).Take(MaxFailures);
        answer.Objects("failures", newest, failure =>
        {
            answer.Time("start", failure.StartUs);
            answer.Time("end", failure.EndUs);
            answer.Cell("source", failure.Source);
            answer.Cell("target", failure.Target);
            answer.Reason(failure.Reason);
            answer.Number("prepare_us", failure.PrepareUs == RowBatch.Null ? null : failure.PrepareUs);
            answer.Number("old_ue_id", failure.OldUeId == RowBatch.Null ? null : failure.OldUeId);
        });
    }

    /// <summary>What X2 Setup told, and where it told nothing, the inventory. What neither knows is left out.</summary>
    private void Configuration(AnswerWriter answer, long cell)
    {
        CellRow? row = _snapshot.Cells.Find(cell);
        InventoryCell? listed = _snapshot.Inventory.Find(new CellId(cell));
        answer.Json.WriteStartObject("configuration");
        foreach (string name in ConfigurationColumns)
        {
            int? inInventory = name switch { "pci" => listed?.Pci, "earfcn" => listed?.Earfcn, _ => null };
            if ((row?.Number(name) ?? inInventory) is not { } value)
            {
                continue;
            }

            if (TopologyTables.Cells.Columns[TopologyTables.Cells.IndexOf(name)].Labels is { } labels)
            {
                answer.Text(name, labels[(int)value]);
            }
            else
            {
                answer.Number(name, value);
            }
        }

        if (row is not null)
        {
            answer.Text("broadcast_plmns", row.BroadcastPlmns);
            answer.Time("changed", row.Number("time"));
        }

        if (listed is { Latitude: { } latitude, Longitude: { } longitude })
        {
            answer.Number("latitude", latitude);
            answer.Number("longitude", longitude);
        }

        answer.Json.WriteEndObject();
    }
}
