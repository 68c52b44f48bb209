using System.Runtime.InteropServices;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Rows;

/// <summary>Joins the sealed rows of several shards into batches in the order of each table's key.</summary>
internal sealed class RowMerger(Action<RowBatch> write)
{
    private const int BatchRows = 256, RowsAhead = 8;

    private readonly RowBatch?[] _merged = new RowBatch?[Catalog.All.Count];
    private readonly List<(RowOrder Rows, int Next)> _inputs = [];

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
        Span<(RowOrder Rows, int Next)> inputs = CollectionsMarshal.AsSpan(_inputs);
        while (!inputs.IsEmpty)
        {
            int first = 0;
            for (int i = 1; i < inputs.Length; i++)
            {
                first = inputs[i].Rows.IsBefore(inputs[i].Next, inputs[first].Rows, inputs[first].Next) ? i : first;
            }

            (RowOrder rows, int rank) = (inputs[first].Rows, inputs[first].Next++);
            merged.Add(rows.Batch, rows.IndexAt(rank));
            if (rank + RowsAhead < rows.Batch.Count)
            {
                // The rows lie in the order in which they were written.
                rows.Batch.Expect(rows.IndexAt(rank + RowsAhead), rows.IndexAt(rank + (RowsAhead / 2)));
            }
            else if (rank + 1 == rows.Batch.Count)
            {
                inputs[(first + 1)..].CopyTo(inputs[first..]);
                inputs = inputs[..^1];
            }

            if (merged.Count == BatchRows || inputs.IsEmpty)
            {
                write(merged);
                merged.Clear();
            }
        }

        _inputs.Clear();
    }
}
