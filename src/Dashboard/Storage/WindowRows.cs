using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Dashboard.Storage;

/// <summary>Takes the rows of the windowed tables to their steps and to the timeline.</summary>
internal sealed class WindowRows(StepStore steps, Timeline timeline)
{
    private static readonly Dictionary<Table, Recipe> Recipes = new Recipe[]
    {
        new(MobilityTables.HandoverKpi, RowPacking.Handovers,
            (Total.Attempts, "attempts"), (Total.Prepared, "prepared"), (Total.Completed, "completed"),
            (Total.PingPongs, "ping_pongs"), (Total.Unknown, "unknown"),
            (Total.ConditionalCompleted, "conditional_completed"), (Total.ConditionalFailed, "conditional_failed")),
        new(EndcTables.SgnbKpi, RowPacking.Endc, (Total.EndcAttempts, "attempts"), (Total.EndcCompleted, "completed")),
        new(HealthTables.Links, null,
            (Total.Messages, "messages_a"), (Total.Messages, "messages_b"), (Total.Undecodable, "undecodable"),
            (Total.ProbeLoss, "probe_loss"), (Total.Retransmissions, "retransmissions")),
        new(MobilityTables.EnbKpi, RowPacking.Enbs),
        new(MobilityTables.HandoverCauses, RowPacking.Causes),
        new(RadioTables.Interference, RowPacking.Interference),
        new(RadioTables.CellLoad, RowPacking.Load),
    }.ToDictionary(recipe => recipe.Table);

    private delegate void Packer(RowBatch batch, ReadOnlySpan<long> rows, Step step);

    /// <summary>Gives false for a table that the page does not show.</summary>
    public bool Add(RowBatch batch)
    {
        if (!Recipes.TryGetValue(batch.Table, out Recipe? recipe))
        {
            return false;
        }

        // Runs of rows share their window. A run is short enough to stay in the processor's cache between passes.
        const int RunRows = 64;
        int width = batch.Width;
        for (ReadOnlySpan<long> rest = batch.Slots; !rest.IsEmpty;)
        {
            long windowUs = rest[recipe.WindowStart];
            int length = width, most = Math.Min(rest.Length, RunRows * width);
            while (length < most && rest[length + recipe.WindowStart] == windowUs)
            {
                length += width;
            }

            AddRun(recipe, batch, rest[..length], windowUs);
            rest = rest[length..];
        }

        steps.KeepBounds();
        timeline.KeepBounds(steps.HorizonUs);
        return true;
    }

    private void AddRun(Recipe recipe, RowBatch batch, ReadOnlySpan<long> rows, long windowUs)
    {
        int width = batch.Width;
        if (steps.Admit(windowUs, recipe.Pack is null ? 0 : rows.Length / width) is { } step)
        {
            recipe.Pack?.Invoke(batch, rows, step);
        }

        long[] totals = timeline.At(windowUs);
        foreach ((Total total, int column) in recipe.Totals)
        {
            long sum = 0;
            for (int at = column; at < rows.Length; at += width)
            {
                sum += RowPacking.OrZero(rows[at]);
            }

            totals[(int)total] += sum;
        }
    }

    private sealed class Recipe(Table table, Packer? pack, params (Total Total, string Column)[] totals)
    {
        public Table Table { get; } = table;

        public Packer? Pack { get; } = pack;

        public int WindowStart { get; } = table.IndexOf("window_start");

        public (Total, int)[] Totals { get; } = [.. totals.Select(sum => (sum.Total, table.IndexOf(sum.Column)))];
    }
}
