using System.Diagnostics;
using System.Runtime.CompilerServices;
using X2Stream.Aggregate.Identities;

namespace X2Stream.Aggregate.Rows;

/// <summary>Writes the columns of a new row in their order. A debug build checks each against the table.</summary>
internal ref struct RowWriter(RowBatch batch, Span<long> slots)
{
    private readonly Span<long> _slots = slots;
    private int _next;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Time(long? microseconds) => Put(ColumnType.Time, microseconds ?? RowBatch.Null);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Int32(int? value) => Put(ColumnType.Int32, value ?? RowBatch.Null);

    /// <summary>An Int32 that is negative where it is absent.</summary>
    public void Optional(int value) => Int32(value < 0 ? null : value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Int64(long? value) => Put(ColumnType.Int64, value ?? RowBatch.Null);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Boolean(bool? value) => Put(ColumnType.Boolean, value is { } known ? (known ? 1 : 0) : RowBatch.Null);

    // Adding zero turns -0.0, whose bits are those of the null slot, into 0.0.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Real(double? value) =>
        Put(ColumnType.Real, value is { } known ? BitConverter.DoubleToInt64Bits(known + 0.0) : RowBatch.Null);

    /// <summary>A rate or a mean: null where the divisor is 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Ratio(long dividend, long divisor) => Real(divisor == 0 ? null : (double)dividend / divisor);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Code(long? code) => Put(ColumnType.Code, code ?? RowBatch.Null);

    public void Label<T>(T? label)
        where T : unmanaged, Enum => Code(label is { } known ? Unsafe.BitCast<T, byte>(known) : null);

    public void Label<T>(T label)
        where T : unmanaged, Enum => Code(Unsafe.BitCast<T, byte>(label));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Cell(CellId cell) => Code(cell.IsNone ? null : cell.Code);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Node(NodeId node) => Code(node.IsNone ? null : node.Code);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Cause(Cause cause) => Code(cause.IsNone ? null : cause.Code);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Text(string? text) => Put(ColumnType.Text, text is null ? RowBatch.Null : batch.StoreText(text));

    public void List(scoped ReadOnlySpan<int> items) => Put(ColumnType.Int32List, batch.StoreList(items));

    [Conditional("DEBUG")]
    public readonly void End() => Debug.Assert(_next == _slots.Length, $"A row of {batch.Table.Name} lacks columns.");

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Put(ColumnType type, long slot)
    {
        Debug.Assert(batch.Table.Columns[_next].Type == type, $"{batch.Table.Columns[_next].Name} is no {type}.");
        _slots[_next++] = slot;
    }
}
