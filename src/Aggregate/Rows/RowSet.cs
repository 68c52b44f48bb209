using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Rows;

/// <summary>The rows that one stage wrote in one round, by table.</summary>
internal sealed class RowSet
{
    private readonly RowBatch?[] _batches = new RowBatch?[Catalog.All.Count];
    private readonly RowOrder?[] _orders = new RowOrder?[Catalog.All.Count];

    public RowBatch this[Table table] => _batches[table.Number] ??= new RowBatch(table);

    public RowWriter Add(Table table) => this[table].Add();

    /// <summary>The table's rows in the order of its key, after <see cref="Seal"/>; null if there are none.</summary>
    public RowOrder? Ordered(Table table) => _batches[table.Number] is { Count: > 0 } ? _orders[table.Number] : null;

    public void Seal()
    {
        for (int i = 0; i < _batches.Length; i++)
        {
            if (_batches[i] is { Count: > 0 } batch)
            {
                (_orders[i] ??= new RowOrder(batch)).Sort();
            }
        }
    }

    public void Clear() => Array.ForEach(_batches, batch => batch?.Clear());
}
