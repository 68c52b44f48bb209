using Apache.Arrow;
using X2Stream.Aggregate.Topology;
using X2Stream.Sink.Formats;

namespace X2Stream.History.Layout;

/// <summary>The operator's list of cells as a table, so that whoever reads the history needs nothing else.</summary>
internal static class InventoryTable
{
    public const string Name = "inventory";

    private static readonly (string Name, string Type,
        Func<IEnumerable<InventoryCell>, IArrowArray> Values)[] Declared =
    [
        Text("cell", cell => cell.Cell.ToString()),
        Text("enb", cell => cell.Cell.Node(cell.EnbIdBits ?? NodeId.MacroBits).ToString()),
        Text("name", cell => cell.Name),
        Text("site", cell => cell.Site),
        Text("region", cell => cell.Region),
        Text("vendor", cell => cell.Vendor),
        Integer("pci", cell => cell.Pci),
        Integer("earfcn", cell => cell.Earfcn),
        Real("latitude", cell => cell.Latitude),
        Real("longitude", cell => cell.Longitude),
        Real("azimuth", cell => cell.Azimuth),
    ];

    /// <summary>The names and SQL types of its columns.</summary>
    public static IEnumerable<(string Name, string Type)> Columns => Declared.Select(each => (each.Name, each.Type));

    public static void Write(IReadOnlyCollection<InventoryCell> cells, string path)
    {
        IArrowArray[] values = [.. Declared.Select(column => column.Values(cells))];
        var schema = new Schema(
            Declared.Zip(values, (column, array) => new Field(column.Name, array.Data.DataType, true)), null);
        using var batch = new RecordBatch(schema, values, cells.Count);
        using FileStream file = File.Create(path);
        using var writer = new ParquetWriter(file, schema);
        writer.Write(batch);
        writer.Finish();
    }

    private static (string, string, Func<IEnumerable<InventoryCell>, IArrowArray>) Text(
        string name, Func<InventoryCell, string?> value) =>
        (name, "VARCHAR", cells => new StringArray.Builder().AppendRange(cells.Select(value)).Build());

    private static (string, string, Func<IEnumerable<InventoryCell>, IArrowArray>) Integer(
        string name, Func<InventoryCell, int?> value) =>
        (name, "INTEGER", cells => cells.Aggregate(new Int32Array.Builder(), (all, c) => all.Append(value(c))).Build());

    private static (string, string, Func<IEnumerable<InventoryCell>, IArrowArray>) Real(
        string name, Func<InventoryCell, double?> value) =>
        (name, "DOUBLE", cells => cells.Aggregate(new DoubleArray.Builder(), (all, c) => all.Append(value(c))).Build());
}
