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
    public CodeFormatter? Formatter { get; init; }

    /// <summary>Every text of a column that holds an enumeration.</summary>
    public IReadOnlyList<string>? Labels { get; init; }

    /// <summary>The group of a cell's or node's code.</summary>
    public Func<long, EnbGroup>? GroupOf { get; init; }

    /// <summary>Null for the usual way: integers and lists are summed, and a boolean is true if any is.</summary>
    public Rollup? Rollup { get; init; }
}
