using System.Runtime.CompilerServices;
using System.Text;

namespace X2Stream.Aggregate.Rows;

internal delegate TValue ValueOf<TRow, TValue>(in TRow row)
    where TRow : allows ref struct
    where TValue : allows ref struct;

/// <summary>Gives a short list, which it may build in the room that it is handed.</summary>
internal delegate ReadOnlySpan<int> ListOf<TRow>(in TRow row, Span<int> room)
    where TRow : allows ref struct;

/// <summary>Gives a column's slot of a batch's last row.</summary>
internal delegate long SlotOf<TRow>(in TRow row, RowBatch batch)
    where TRow : allows ref struct;

/// <summary>
/// Declares a table's columns in their order, each with the value that a row gives it. So the compiler refuses a value
/// of the wrong type, and no row can lack a column.
/// </summary>
internal sealed class Columns<TRow>
    where TRow : allows ref struct
{
    private const int ListRoom = 16;

    public List<Column> Declared { get; } = [];

    public List<SlotOf<TRow>> Slots { get; } = [];

    public Columns<TRow> Time(string name, ValueOf<TRow, long?> value, string description) =>
        Add(new(name, ColumnType.Time, description), (in row, _) => value(row) ?? RowBatch.Null);

    public Columns<TRow> Int32(string name, ValueOf<TRow, int?> value, string description, Rollup? rollup = null) =>
        Add(new(name, ColumnType.Int32, description) { Rollup = rollup }, (in row, _) => value(row) ?? RowBatch.Null);

    /// <summary>An Int32 that is null where the value is negative.</summary>
    public Columns<TRow> Optional(string name, ValueOf<TRow, int> value, string description) => Add(
        new(name, ColumnType.Int32, description),
        (in row, _) => value(row) is >= 0 and var known ? known : RowBatch.Null);

    public Columns<TRow> Int64(string name, ValueOf<TRow, long?> value, string description) =>
        Add(new(name, ColumnType.Int64, description), (in row, _) => value(row) ?? RowBatch.Null);

    public Columns<TRow> Real(string name, ValueOf<TRow, double?> value, string description, Rollup? rollup = null) =>
        Add(new(name, ColumnType.Real, description) { Rollup = rollup }, (in row, _) => RowBatch.SlotOf(value(row)));

    /// <summary>One earlier column over another; null where the divisor is 0.</summary>
    public Columns<TRow> Ratio(string name, string dividend, string divisor, string description)
    {
        (int above, int below) = (IndexOf(dividend), IndexOf(divisor));
        return Add(
            new(name, ColumnType.Real, description) { Rollup = new Rollup.Ratio(dividend, divisor) },
            (in _, batch) => batch.LastSlots is var slots && slots[below] == 0
                ? RowBatch.Null
                : RowBatch.SlotOf((double)slots[above] / slots[below]));
    }

    public Columns<TRow> Boolean(string name, ValueOf<TRow, bool?> value, string description) => Add(
        new(name, ColumnType.Boolean, description),
        (in row, _) => value(row) is { } known ? (known ? 1 : 0) : RowBatch.Null);

    public Columns<TRow> Text(string name, ValueOf<TRow, string?> value, string description) => Add(
        new(name, ColumnType.Text, description),
        (in row, batch) => value(row) is { } text ? batch.StoreText(text) : RowBatch.Null);

    public Columns<TRow> List(string name, ListOf<TRow> value, string description) => Add(
        new(name, ColumnType.Int32List, description),
        (in row, batch) => batch.StoreList(value(row, stackalloc int[ListRoom])));

    public Columns<TRow> Code(string name, CodeFormatter formatter, ValueOf<TRow, long?> value, string description) =>
        Add(new(name, ColumnType.Code, description) { Formatter = formatter },
            (in row, _) => value(row) ?? RowBatch.Null);

    public Columns<TRow> Cell(string name, ValueOf<TRow, CellId> value, string description) => Add(
        new(name, ColumnType.Code, description) { Formatter = CellId.Format, GroupOf = code => new CellId(code).Group },
        (in row, _) => value(row) is { IsNone: false } cell ? cell.Code : RowBatch.Null);

    public Columns<TRow> Node(string name, ValueOf<TRow, NodeId> value, string description) => Add(
        new(name, ColumnType.Code, description) { Formatter = NodeId.Format, GroupOf = code => new NodeId(code).Group },
        (in row, _) => value(row) is { IsNone: false } node ? node.Code : RowBatch.Null);

    public Columns<TRow> Cause(string name, ValueOf<TRow, Cause> value, string description) => Add(
        new(name, ColumnType.Code, description) { Formatter = Decode.Values.Cause.Format },
        (in row, _) => value(row) is { IsNone: false } cause ? cause.Code : RowBatch.Null);

    /// <summary>An enumeration of bytes numbered from 0, whose names in snake case are the texts.</summary>
    public Columns<TRow> Label<T>(string name, ValueOf<TRow, T?> value, string description)
        where T : struct, Enum
    {
        IReadOnlyList<string> labels = Tables.Labels.Of<T>();
        return Add(
            new(name, ColumnType.Code, description)
            {
                Formatter = (code, utf8) => Encoding.UTF8.GetBytes(labels[(int)code], utf8),
                Labels = labels,
            },
            (in row, _) => value(row) is { } label ? Unsafe.BitCast<T, byte>(label) : RowBatch.Null);
    }

    private int IndexOf(string name) => Declared.IndexOf(Declared.Single(column => column.Name == name));

    private Columns<TRow> Add(Column column, SlotOf<TRow> slot)
    {
        Declared.Add(column);
        Slots.Add(slot);
        return this;
    }
}
