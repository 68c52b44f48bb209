using System.Globalization;
using Apache.Arrow.Types;
using X2Stream.Aggregate.Rows;
using Field = Apache.Arrow.Field;
using Schema = Apache.Arrow.Schema;

namespace X2Stream.Sink.Columnar;

/// <summary>The Arrow schema that follows from a table's declaration.</summary>
internal static class ArrowSchemas
{
    public const string TableKey = "x2stream.table", VersionKey = "x2stream.version", KeyKey = "x2stream.key";

    public static Schema Of(Table table) =>
        new(table.Columns.Select(column => new Field(column.Name, TypeOf(column.Type), true)), Metadata(table));

    private static Dictionary<string, string> Metadata(Table table) => new()
    {
        [TableKey] = table.Name,
        [VersionKey] = table.Version.ToString(CultureInfo.InvariantCulture),
        [KeyKey] = string.Join(',', Array.ConvertAll(table.Key.ToArray(), column => table.Columns[column].Name)),
    };

    public static IArrowType TypeOf(ColumnType type) => type switch
    {
        ColumnType.Time => new TimestampType(TimeUnit.Microsecond, "UTC"),
        ColumnType.Int32 => Int32Type.Default,
        ColumnType.Int64 => Int64Type.Default,
        ColumnType.Real => DoubleType.Default,
        ColumnType.Boolean => BooleanType.Default,
        ColumnType.Code or ColumnType.Text => StringType.Default,
        ColumnType.Int32List => new ListType(Int32Type.Default),
        _ => throw new ArgumentOutOfRangeException(nameof(type)),
    };
}
