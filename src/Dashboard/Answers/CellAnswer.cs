using X2Stream.Aggregate.Tables;
using X2Stream.Dashboard.Queries;
using X2Stream.History.Layout;

namespace X2Stream.Dashboard.Answers;

/// <summary>All that is held about some cells, step by step. One pass over each table serves them all.</summary>
internal sealed class CellAnswer
{
    private const int MaxFailures = 50, MaxFindings = 100, MaxChanges = 200, DaysShown = 35;

    private readonly Scope _scope, _weeks;
    private readonly string[] _cells;
    private readonly List<(string Name, Dictionary<string, string> JsonOf)> _members = [];

    public CellAnswer(Scope scope, string[] cells)
    {
        (_scope, _cells) = (scope, cells);
        long end = scope.Held.IsEmpty ? scope.Period.To : scope.Held.To;
        _weeks = scope.Over(new Period(
            Math.Min(scope.Held.From, scope.Timeline.Calendar.AddDays(end, -DaysShown)), scope.Period.To));
        Configuration();
        Mobility();
        Radio();
        Weeks();
    }

    public byte[] Write(IEnumerable<string> cells) => AnswerWriter.Write(_scope, answer =>
    {
        StatusAnswer.Periods(answer, "weeks_axis", StatusAnswer.Axis(_weeks));
        answer.Json.WriteStartArray("cells");
        foreach (string cell in cells)
        {
            answer.Json.WriteStartObject();
            answer.Raw("cell", $"\"{cell}\"");
            _members.ForEach(member => answer.Raw(member.Name, member.JsonOf.GetValueOrDefault(cell, "[]")));
            answer.Json.WriteEndObject();
        }

        answer.Json.WriteEndArray();
    });

    /// <summary>
    /// Adds members from a query whose columns are a cell and their values. A missing row is an empty list.
    /// </summary>
    private void Add(string names, string query)
    {
        string[] members = names.Split(", ");
        IEnumerable<string> values = members.Select((_, i) => $"to_json(#{i + 2})::VARCHAR");
        List<string[]> rows = _scope.Database.Rows(
            $"SELECT #1, {string.Join(", ", values)} FROM ({query})",
            row =>
                Enumerable.Range(0, row.FieldCount).Select(i => row.IsDBNull(i) ? "null" : row.GetString(i)).ToArray(),
            _cells);
        _members.AddRange(members.Select((name, i) => (name, rows.ToDictionary(row => row[0], row => row[i + 1]))));
    }

    private string Own(string rows, string column = "cell") => $"(FROM {rows} WHERE {Parameters.In(column, _cells)})";

    /// <summary>The rows that have a wanted cell at either end, with that as <c>own</c>.</summary>
    private string EitherEnd(string rows, string one = "source_cell", string other = "target_cell") => $"""
        (SELECT {one} AS own, * FROM {Own(rows, one)}
        UNION ALL SELECT {other}, * FROM {Own(rows, other)} WHERE {one} IS DISTINCT FROM {other})
        """;

    private void Configuration()
    {
        // Merging into an empty object drops what is null.
        Add("enb, configuration", $"""
            SELECT cell, enb, json_merge_patch(json_object(), to_json(struct_pack(
                state, pci, earfcn, ul_earfcn, duplex, dl_prbs, ul_prbs, tac, broadcast_plmns, changed, latitude,
                longitude, azimuth, site, region, vendor)))
            FROM {CellFacts.Of(_scope.Snapshot, $"(SELECT unnest([{Parameters.Of(_cells)}]::VARCHAR[]) AS cell)")}
            """);
        _scope.Database.Run($"""
            CREATE OR REPLACE TEMP TABLE listed AS SELECT cell, neighbour_cell
            FROM {Own(_scope.Changes(TopologyTables.Neighbours))} WHERE radio = 'eutra' AND neighbour_cell IS NOT NULL
            GROUP BY ALL HAVING arg_max(state, (time, revision)) = 'listed'
            """, _cells);
        Add("neighbours", $"""
            SELECT cell, list(neighbour_cell ORDER BY {Ranking.OrderOf("neighbour_cell")}) FROM {Own("listed")}
                GROUP BY cell
            """);
    }

    private void Mobility()
    {
        const string Key = $"own, {FailureSql.Relation}";
        _scope.Database.Run($"""
            CREATE OR REPLACE TEMP TABLE relations AS
            FROM {Counts.Handovers.Series(EitherEnd(_scope.ByStep(MobilityTables.HandoverKpi)), Key)}
            """, _cells);
        Add("relations", $"""
            SELECT relations.own, list(struct_pack(
                source := relations.source_cell, target := relations.target_cell, handovers := series,
                causes := coalesce(causes, []))
                ORDER BY {Ranking.OrderOf("relations.source_cell, relations.target_cell")})
            FROM relations
            LEFT JOIN {FailureSql.Causes(EitherEnd(_scope.ByStep(MobilityTables.HandoverCauses)), Key)} why
            ON {Ranking.Same("relations", "why", Key)} GROUP BY ALL
            """);
        Add("endc", $"FROM {Counts.Endc.Series(Own(_scope.ByStep(EndcTables.SgnbKpi), "anchor_cell"), "anchor_cell")}");
        foreach (string phase in (string[])["prepare", "execute"])
        {
            Add($"{phase}_latency", $"""
                SELECT source_cell, list(json_array(t, buckets) ORDER BY t) FROM (
                    SELECT source_cell, t, flatten(list_sort(list([bound, samples]))) AS buckets FROM (
                        SELECT source_cell, t, bound, sum(samples)::BIGINT AS samples FROM (
                            SELECT source_cell, t, unnest({phase}_bucket_us) AS bound,
                                unnest({phase}_bucket_counts) AS samples
                            FROM {Own(_scope.ByStep(MobilityTables.HandoverKpi), "source_cell")})
                        GROUP BY ALL)
                    GROUP BY ALL)
                GROUP BY ALL
                """);
        }

        Add("failures", $"""
            SELECT own, max_by(struct_pack(
                start := epoch_us(start_time) / 1000, "end" := epoch_us(end_time) / 1000, source := source_cell,
                target := target_cell, outcome, cause := failure_cause, conditional := conditional IS true, prepare_us,
                old_ue_id), (end_time, start_time, old_ue_id), {MaxFailures})
            FROM {EitherEnd(FailureSql.Attempts(_scope))} GROUP BY own
            """);
    }

    private void Radio()
    {
        Add("load", $"FROM {Counts.Load.Series(Own(_scope.ByStep(RadioTables.CellLoad)), "cell")}");
        Add("interference", $"""
            SELECT cell, list(struct_pack(cell, target := target_cell, indicator, series)
                ORDER BY {Ranking.OrderOf("target_cell")}, list_position({PrbSql.Indicators}, indicator))
            FROM {PrbSql.Series(Own(_scope.ByStep(RadioTables.Interference)), "cell, target_cell, indicator")}
            GROUP BY cell
            """);
        Add("suspects", SuspectsSql.Of(_scope, _cells));
        string heard =
            EitherEnd(OverlapSql.Interferers(_scope.ByStep(OverlapTable.CellOverlap)), "cell", "neighbour_cell");
        Add("overlaps", $"""
            SELECT own, list({OverlapSql.Entry} ORDER BY {OverlapSql.Key})
            FROM {Counts.Overlap.Series(heard, $"own, {OverlapSql.Key}")} GROUP BY own
            """);
    }

    /// <summary>The weeks up to the range's end, with what happened to the cell in them.</summary>
    private void Weeks()
    {
        Add("weeks_outgoing, weeks_incoming",
            $"FROM {Counts.Handovers.BothWays(Own(_weeks.ByStep(MobilityTables.CellKpi)), "cell")}");

        // A finding about a whole eNB is about each of its cells.
        string cells = CellFacts.Of(_scope.Snapshot, $"(SELECT unnest([{Parameters.Of(_cells)}]::VARCHAR[]) AS cell)");
        Add("findings", $"""
            WITH found AS MATERIALIZED {FindingsSql.During(_weeks)}
            SELECT own, max_by(struct_pack({FindingsSql.Members}), (rank, id), {MaxFindings})
            FROM (
                FROM {EitherEnd("found", "cell", "other_cell")}
                UNION ALL SELECT mine.cell, found.* FROM found JOIN {cells} mine USING (enb)
                WHERE found.cell IS NULL AND other_enb IS NULL)
            GROUP BY own
            """);
        string changes = ConfigurationSql.Changes(
            Own(_weeks.Changes(TopologyTables.Cells)), Own(_weeks.Changes(TopologyTables.Neighbours)));
        Add("changes", $"""
            SELECT cell, max_by(struct_pack("time" := epoch_ms(time), setting, "from" := old, "to" := new),
                (time, setting, new), {MaxChanges})
            FROM {changes}
            WHERE epoch_us(time) >= {_weeks.Period.From} GROUP BY cell
            """);
    }
}
