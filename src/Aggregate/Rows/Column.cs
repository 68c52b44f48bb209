using System.Text;
using X2Stream.Aggregate.Identities;

namespace X2Stream.Aggregate.Rows;

internal enum ColumnType
{
    /// <summary>Microseconds since the Unix epoch, UTC.</summary>
    Time,
    Int32,
    Int64,
    Real,
    Boolean,

    /// <summary>Text that travels as a number, and that <see cref="Column.Formatter"/> writes out.</summary>
    Code,

    /// <summary>Free text, which may come from a user.</summary>
    Text,
    Int32List,
}

/// <summary>A column of a table. Any column may hold nulls; its description says when.</summary>
internal sealed record Column(string Name, ColumnType Type, string Description)
{
    public CodeFormatter? Formatter { get; private init; }

    /// <summary>Every text of a column that holds an enumeration.</summary>
    public IReadOnlyList<string>? Labels { get; private init; }

    /// <summary>The group of a cell's or node's code.</summary>
    public Func<long, EnbGroup>? GroupOf { get; private init; }

    public static Column Time(string name, string description) => new(name, ColumnType.Time, description);

    public static Column Int32(string name, string description) => new(name, ColumnType.Int32, description);

    public static Column Int64(string name, string description) => new(name, ColumnType.Int64, description);

    public static Column Real(string name, string description) => new(name, ColumnType.Real, description);

    public static Column Boolean(string name, string description) => new(name, ColumnType.Boolean, description);

    public static Column Text(string name, string description) => new(name, ColumnType.Text, description);

    public static Column List(string name, string description) => new(name, ColumnType.Int32List, description);

    public static Column Code(string name, CodeFormatter formatter, string description) =>
        new(name, ColumnType.Code, description) { Formatter = formatter };

    public static Column Cell(string name, string description) =>
        Code(name, CellId.Format, description) with { GroupOf = code => new CellId(code).Group };

    public static Column Node(string name, string description) =>
        Code(name, NodeId.Format, description) with { GroupOf = code => new NodeId(code).Group };

    public static Column Cause(string name, string description) =>
        Code(name, Decode.Values.Cause.Format, description);

    /// <summary>An enumeration numbered from 0, whose names in snake case are the texts.</summary>
    public static Column Label<T>(string name, string description)
        where T : struct, Enum
    {
        IReadOnlyList<string> labels = Tables.Labels.Of<T>();
        return Code(name, (code, utf8) =>
            Encoding.UTF8.GetBytes(labels[(int)code], utf8), description) with
        { Labels = labels };
    }
}
