using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Rows;

/// <summary>The rows that one stage wrote in one micro-batch, by table.</summary>
internal sealed class RowSet
{
    public const int MostRows = 50_000, PieceRows = 2048;

    private readonly RowBatch?[] _batches = new RowBatch?[Catalog.All.Count];
    private readonly RowOrder?[] _orders = new RowOrder?[Catalog.All.Count];

    // By table: the window is known to need pieces, and small ones cost the least memory.
    private readonly bool[] _isPieced = new bool[Catalog.All.Count];

    /// <summary>Takes rows early, in pieces, where a large window or a flood has too many to hold at once.</summary>
    public Action<RowOrder>? Overflow { get; set; }

    /// <summary>A limit has been reached, so every table leaves in small pieces: a flood may fill them all.</summary>
    public bool IsStrained { get; set; }

    public int Count
    {
        get
        {
            int count = 0;
            foreach (RowBatch? batch in _batches)
            {
                count += batch?.Count ?? 0;
            }

            return count;
        }
    }

    public void Add<TRow>(Table<TRow> table, in TRow row)
        where TRow : allows ref struct
    {
        RowBatch batch = BatchOf(table);
        if (batch.Count >= PieceRows && batch.Count >= RoomFor(table) && Overflow is not null)
        {
            Overflow(Sorted(batch));
            batch.Clear();
        }

        table.Write(batch, row);
    }

    /// <summary>Makes room for the rows of a window at once.</summary>
    public void Reserve(Table table, int rows)
    {
        if (rows > 0)
        {
            _isPieced[table.Number] = rows > MostRows;
            BatchOf(table).Reserve(Math.Min(rows, RoomFor(table)));
        }
    }

    /// <summary>The table's rows in the order of its key, after <see cref="Seal"/>; null if there are none.</summary>
    public RowOrder? Ordered(Table table) => _batches[table.Number] is { Count: > 0 } ? _orders[table.Number] : null;

    public void Seal()
    {
        for (int i = 0; i < _batches.Length; i++)
        {
            if (_batches[i] is { Count: > 0 } batch)
            {
                Sorted(batch);
            }
        }
    }

    public void Clear()
    {
        Array.ForEach(_batches, batch => batch?.Clear());
        Array.Clear(_isPieced);
    }

    private int RoomFor(Table table) => IsStrained || _isPieced[table.Number] ? PieceRows : MostRows;

    private RowBatch BatchOf(Table table) => _batches[table.Number] ??= new RowBatch(table);

    private RowOrder Sorted(RowBatch batch)
    {
        RowOrder order = _orders[batch.Table.Number] ??= new RowOrder(batch);
        order.Sort();
        return order;
    }
}
