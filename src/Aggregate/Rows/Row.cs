using X2Stream.Aggregate.Identities;

namespace X2Stream.Aggregate.Rows;

/// <summary>Reads one row of a batch. Columns go by their <see cref="Table.IndexOf"/>.</summary>
internal readonly ref struct Row(RowBatch batch, ReadOnlySpan<long> slots)
{
    public RowBatch Batch { get; } = batch;

    public ReadOnlySpan<long> Slots { get; } = slots;

    /// <summary>The group of the eNB that the row belongs to.</summary>
    public EnbGroup Group =>
        Batch.Table.Owner is { } owner && !IsNull(owner) ? Batch.Table.Columns[owner].GroupOf!(Slots[owner]) : default;

    public bool IsNull(int column) => Slots[column] == RowBatch.Null;

    /// <summary>A time, an integer or the number of a code.</summary>
    public long? Number(int column) => IsNull(column) ? null : Slots[column];

    public double? Real(int column) => IsNull(column) ? null : BitConverter.Int64BitsToDouble(Slots[column]);

    public bool IsTrue(int column) => Slots[column] == 1;

    public CellId Cell(int column) => new(Number(column) ?? 0);

    public NodeId Node(int column) => new(Number(column) ?? 0);

    /// <summary>The text of a text or code column.</summary>
    public string? Text(int column) =>
        IsNull(column) ? null
        : Batch.Table.Columns[column].Formatter is { } formatter ? CodeText.Of(Slots[column], formatter)
        : Batch.TextAt(Slots[column]);

    /// <summary>A list; an empty one for null.</summary>
    public ReadOnlySpan<int> List(int column) => IsNull(column) ? [] : Batch.ListAt(Slots[column]);
}
