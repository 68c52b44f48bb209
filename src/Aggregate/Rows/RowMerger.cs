using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Rows;

/// <summary>Joins the sealed rows of several shards into batches in the order of each table's key.</summary>
internal sealed class RowMerger(Action<RowBatch> write)
{
    private const int BatchRows = 1024, RowsAhead = 6;

    private readonly RowBatch?[] _merged = new RowBatch?[Catalog.All.Count];
    private readonly List<(RowOrder Rows, int Next)> _inputs = [];

    /// <summary>Given a table and the time in a row's key, says whether to leave the row out.</summary>
    public Func<Table, long, bool>? Omit { get; set; }

    public void Write(ReadOnlySpan<RowSet> shards)
    {
        for (int number = 0; number < _merged.Length; number++)
        {
            Table table = Catalog.All[number];
            foreach (RowSet shard in shards)
            {
                if (shard.Ordered(table) is { } rows)
                {
                    _inputs.Add((rows, 0));
                }
            }

            if (_inputs.Count > 0)
            {
                Merge(_merged[number] ??= new RowBatch(table));
            }
        }
    }

    public void Write(RowOrder rows)
    {
        _inputs.Add((rows, 0));
        Merge(_merged[rows.Batch.Table.Number] ??= new RowBatch(rows.Batch.Table));
    }

    private void Merge(RowBatch merged)
    {
        while (_inputs.Count > 0)
        {
            Span<(RowOrder Rows, int Next)> inputs = System.Runtime.InteropServices.CollectionsMarshal.AsSpan(_inputs);
            int first = 0;
            Row row = inputs[0].Rows[inputs[0].Next];
            for (int i = 1; i < inputs.Length; i++)
            {
                Row other = inputs[i].Rows[inputs[i].Next];
                if (RowOrder.Compare(other, row) < 0)
                {
                    first = i;
                    row = other;
                }
            }

            if (Omit?.Invoke(merged.Table, row.Slots[merged.Table.Key[0]]) != true)
            {
                merged.Add(row);
            }

            inputs[first].Rows.Expect(inputs[first].Next + RowsAhead);
            if (++inputs[first].Next == inputs[first].Rows.Batch.Count)
            {
                _inputs.RemoveAt(first);
            }

            if (merged.Count == BatchRows || (_inputs.Count == 0 && merged.Count > 0))
            {
                write(merged);
                merged.Clear();
            }
        }
    }
}
