namespace X2Stream.Aggregate.Rows;

/// <summary>A table that makes its rows from values of one type.</summary>
internal sealed class Table<TRow>(string name, string description, string key, string? owner, Columns<TRow> columns)
    : Table(name, description, key, owner, [.. columns.Declared])
    where TRow : allows ref struct
{
    private readonly SlotOf<TRow>[] _slots = [.. columns.Slots];

    public void Write(RowBatch batch, in TRow row)
    {
        Span<long> slots = batch.AddSlots();
        for (int column = 0; column < slots.Length; column++)
        {
            slots[column] = _slots[column](row, batch);
        }
    }
}
