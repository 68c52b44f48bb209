using System.Runtime.CompilerServices;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Dashboard.Storage;

/// <summary>
/// Packs rows of the windowed tables into ledger entries. This is all that the page costs the pipeline.
/// </summary>
internal static class RowPacking
{
    private static readonly Shape Relation = new(
        MobilityTables.HandoverKpi, "source_cell", "target_cell", null, Ledger.Handovers);

    private static readonly Shape Enb = new(MobilityTables.EnbKpi, "enb", null, "direction", Ledger.Enbs);
    private static readonly Shape Anchor = new(EndcTables.SgnbKpi, "anchor_cell", null, null, Ledger.Endc);

    private static readonly int[] LatencyColumns = Indexes(
        MobilityTables.HandoverKpi, "prepare_bucket_us", "prepare_bucket_counts", "execute_bucket_us",
        "execute_bucket_counts");

    private static readonly int[] CauseColumns = Indexes(
        MobilityTables.HandoverCauses, "source_cell", "target_cell", "outcome", "conditional", "cause", "count");

    private static readonly int[] InterferenceColumns = Indexes(
        RadioTables.Interference, "cell", "target_cell", "indicator", "observed_ms", "flagged_ms");

    private static readonly int[] LoadColumns = Indexes(
        RadioTables.CellLoad, "cell", "reports", "dl_prb_mean", "ul_prb_mean", "dl_prb_max", "ul_prb_max");

    /// <summary>A null count is none, and a null cell or node has the code 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long OrZero(long slot) => slot == RowBatch.Null ? 0 : slot;

    public static void Handovers(RowBatch batch, ReadOnlySpan<long> rows, Step step)
    {
        Counts(Relation, batch.Width, rows, step);
        for (int width = batch.Width, end; !rows.IsEmpty; rows = rows[end..])
        {
            // A source cell's rows lie together, and their buckets share an entry for each phase.
            for (end = width; end < rows.Length && rows[end + Relation.A] == rows[Relation.A]; end += width)
            {
            }

            Latencies(batch, rows[..end], phase: 0, step[Ledger.Latency]);
            Latencies(batch, rows[..end], phase: 1, step[Ledger.Latency]);
        }
    }

    public static void Enbs(RowBatch batch, ReadOnlySpan<long> rows, Step step) => Counts(Enb, batch.Width, rows, step);

    public static void Endc(RowBatch batch, ReadOnlySpan<long> rows, Step step) =>
        Counts(Anchor, batch.Width, rows, step);

    public static void Causes(RowBatch batch, ReadOnlySpan<long> rows, Step step)
    {
        EntryLog log = step[Ledger.Causes];
        if (CauseColumns is [int source, int target, int outcome, int conditional, int cause, int count])
        {
            for (; !rows.IsEmpty; rows = rows[batch.Width..])
            {
                EntryWriter entry = log.Begin(1);
                entry.Put(OrZero(rows[count]));
                var reason = FailureReason.Of(rows[outcome], rows[conditional], rows[cause]);
                log.End(new Key(OrZero(rows[source]), OrZero(rows[target]), reason.Tag), entry);
            }
        }
    }

    public static void Interference(RowBatch batch, ReadOnlySpan<long> rows, Step step)
    {
        EntryLog log = step[Ledger.Interference];
        if (InterferenceColumns is [int cell, int target, int indicator, int observed, int flagged])
        {
            for (; !rows.IsEmpty; rows = rows[batch.Width..])
            {
                ReadOnlySpan<int> flaggedMs = List(batch, rows[flagged]);
                long observedMs = OrZero(rows[observed]);
                (long sum, int changes) = PrbPacking.Survey(flaggedMs);
                EntryWriter entry = log.Begin(6 + (2 * flaggedMs.Length));
                entry.Put(observedMs);
                entry.Put(observedMs * flaggedMs.Length);
                entry.Put(sum);
                entry.Put(flaggedMs.Length);
                if (sum != 0)
                {
                    PrbPacking.Put(ref entry, flaggedMs, changes);
                }

                log.End(new Key(OrZero(rows[cell]), OrZero(rows[target]), (int)rows[indicator]), entry);
            }
        }
    }

    public static void Load(RowBatch batch, ReadOnlySpan<long> rows, Step step)
    {
        EntryLog log = step[Ledger.Load];
        if (LoadColumns is [int cell, int reports, int dlMean, int ulMean, int dlMax, int ulMax])
        {
            for (; !rows.IsEmpty; rows = rows[batch.Width..])
            {
                EntryWriter entry = log.Begin(6);
                PutMean(ref entry, rows[dlMean], OrZero(rows[reports]));
                PutMean(ref entry, rows[ulMean], OrZero(rows[reports]));
                entry.Put(OrZero(rows[dlMax]));
                entry.Put(OrZero(rows[ulMax]));
                log.End(new Key(OrZero(rows[cell])), entry);
            }
        }
    }

    private static void Counts(Shape shape, int width, ReadOnlySpan<long> rows, Step step)
    {
        EntryLog log = step[shape.Ledger];
        for (; !rows.IsEmpty; rows = rows[width..])
        {
            EntryWriter entry = log.Begin(shape.Counts.Length);
            foreach (int column in shape.Counts)
            {
                entry.Put(OrZero(rows[column]));
            }

            long b = shape.B < 0 ? 0 : OrZero(rows[shape.B]);
            log.End(new Key(OrZero(rows[shape.A]), b, shape.Tag < 0 ? 0 : (int)rows[shape.Tag]), entry);
        }
    }

    private static void Latencies(RowBatch batch, ReadOnlySpan<long> rows, int phase, EntryLog log)
    {
        (int boundsColumn, int countsColumn) = (LatencyColumns[2 * phase], LatencyColumns[(2 * phase) + 1]);
        int buckets = 0;
        for (int row = 0; row < rows.Length; row += batch.Width)
        {
            buckets += RowBatch.LengthOfList(rows[row + boundsColumn]);
        }

        if (buckets == 0)
        {
            return;
        }

        EntryWriter entry = log.Begin(2 * buckets);
        for (int row = 0; row < rows.Length; row += batch.Width)
        {
            ReadOnlySpan<int> bounds = List(batch, rows[row + boundsColumn]);
            ReadOnlySpan<int> counts = List(batch, rows[row + countsColumn]);
            for (int i = 0; i < bounds.Length; i++)
            {
                entry.Put(bounds[i]);
                entry.Put(counts[i]);
            }
        }

        log.End(new Key(OrZero(rows[Relation.A]), 0, phase), entry);
    }

    // Usage is reported in whole percent, so the sum is whole wherever every item carried it.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void PutMean(ref EntryWriter entry, long meanSlot, long reports)
    {
        bool known = meanSlot != RowBatch.Null;
        entry.Put(known ? reports : 0);
        entry.Put(known ? (long)Math.Round(BitConverter.Int64BitsToDouble(meanSlot) * reports) : 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ReadOnlySpan<int> List(RowBatch batch, long slot) => slot == RowBatch.Null ? [] : batch.ListAt(slot);

    private static int[] Indexes(Table table, params string[] columns) => Array.ConvertAll(columns, table.IndexOf);

    /// <summary>Where a table has the key and the counts of a ledger whose fields are named as its columns.</summary>
    private sealed class Shape(Table table, string a, string? b, string? tag, Ledger ledger)
    {
        public Ledger Ledger { get; } = ledger;

        public int A { get; } = table.IndexOf(a);

        public int B { get; } = b is null ? -1 : table.IndexOf(b);

        public int Tag { get; } = tag is null ? -1 : table.IndexOf(tag);

        public int[] Counts { get; } = Indexes(table, ledger.Fields);
    }
}
