using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Mobility;
using X2Stream.Aggregate.Radio;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Cli.Analyzing;

/// <summary>Sums of attempts.</summary>
internal record struct Attempts(long Count, long Prepared, long Completed, long Unknown, long Conditional);

/// <summary>How long a cell reported its uplink, and how long each PRB was highly interfered.</summary>
internal sealed class Overload
{
    public long ObservedMs { get; set; }

    public long[] FlaggedMs { get; set; } = [];

    public double Share => (double)FlaggedMs.Sum() / (FlaggedMs.Length * ObservedMs);
}

/// <summary>What the closing summary needs of all the rows of an analysis.</summary>
internal sealed class Digest
{
    private const int MostRelations = 300_000, MostCells = 30_000;

    private Attempts _handovers, _additions;

    public Attempts Handovers => _handovers;

    public Attempts Additions => _additions;

    public FlatMap<Relation, (int Attempts, int Completed)> Relations { get; } = new();

    /// <summary>The failures for each cause, or for each outcome that has none.</summary>
    public Dictionary<(Outcome Outcome, Cause Cause), long> Causes { get; } = [];

    public Dictionary<CellId, Overload> Overloads { get; } = [];

    /// <summary>The network has more relations or cells than the lists were chosen from.</summary>
    public bool IsPartial { get; private set; }

    public void Add(RowBatch rows)
    {
        if (rows.Table == MobilityTables.HandoverKpi)
        {
            Sum(rows, ref _handovers);
            AddRelations(rows);
        }
        else if (rows.Table == EndcTables.SgnbKpi)
        {
            Sum(rows, ref _additions);
        }
        else if (rows.Table == MobilityTables.HandoverCauses)
        {
            AddCauses(rows);
        }
        else if (rows.Table == RadioTables.Interference)
        {
            AddOverloads(rows);
        }
    }

    private static void Sum(RowBatch rows, ref Attempts sums)
    {
        long Total(string name)
        {
            long total = 0;
            ReadOnlySpan<long> slots = rows.Slots;
            for (int slot = rows.Table.IndexOf(name); slot < slots.Length; slot += rows.Width)
            {
                total += slots[slot];
            }

            return total;
        }

        sums = new Attempts(
            sums.Count + Total("attempts"), sums.Prepared + Total("prepared"), sums.Completed + Total("completed"),
            sums.Unknown + Total("unknown"), sums.Conditional + Total("conditional"));
    }

    private bool HasRoom(bool isKnown, int count, int most)
    {
        IsPartial |= !isKnown && count >= most;
        return isKnown || count < most;
    }

    private void AddRelations(RowBatch rows)
    {
        Table table = rows.Table;
        int source = table.IndexOf("source_cell"), target = table.IndexOf("target_cell");
        int attempts = table.IndexOf("attempts"), completed = table.IndexOf("completed");
        for (int i = 0; i < rows.Count; i++)
        {
            Row row = rows[i];
            var relation = new Relation(row.Cell(source), row.Cell(target));
            int entry = Relations.Find(relation);
            if (HasRoom(entry >= 0, Relations.Count, MostRelations))
            {
                ref var sums = ref Relations[entry < 0 ? Relations.Add(relation) : entry].Value;
                sums = (sums.Attempts + (int)row.Slots[attempts], sums.Completed + (int)row.Slots[completed]);
            }
        }
    }

    private void AddCauses(RowBatch rows)
    {
        int outcome = rows.Table.IndexOf("outcome"), cause = rows.Table.IndexOf("cause"),
            count = rows.Table.IndexOf("count");
        int conditional = rows.Table.IndexOf("conditional");
        for (int i = 0; i < rows.Count; i++)
        {
            if (rows[i].IsTrue(conditional))
            {
                continue;
            }

            var key = ((Outcome)rows[i].Slots[outcome], new Cause((ushort)(rows[i].Number(cause) ?? 0)));
            Causes[key] = Causes.GetValueOrDefault(key) + rows[i].Slots[count];
        }
    }

    private void AddOverloads(RowBatch rows)
    {
        Table table = rows.Table;
        int cell = table.IndexOf("cell"), indicator = table.IndexOf("indicator");
        int observed = table.IndexOf("observed_ms"), flagged = table.IndexOf("flagged_ms");
        for (int i = 0; i < rows.Count; i++)
        {
            Row row = rows[i];
            if (row.Slots[indicator] == (long)Indicator.UlOverloadHigh
                && HasRoom(Overloads.TryGetValue(row.Cell(cell), out Overload? sums), Overloads.Count, MostCells))
            {
                sums ??= Overloads[row.Cell(cell)] = new Overload();
                ReadOnlySpan<int> prbs = row.List(flagged);
                long[] totals = sums.FlaggedMs;
                Array.Resize(ref totals, Math.Min(PrbMask.MaxPrbs, Math.Max(totals.Length, prbs.Length)));
                for (int prb = 0; prb < prbs.Length; prb++)
                {
                    totals[prb] += prbs[prb];
                }

                (sums.FlaggedMs, sums.ObservedMs) = (totals, sums.ObservedMs + row.Slots[observed]);
            }
        }
    }
}
