using System.Text;
using Apache.Arrow;
using X2Stream.Sink.Formats;

namespace X2Stream.Cli.Histories;

/// <summary>Rows in aligned columns, for a person. Times are in the given zone, and reals are rounded.</summary>
internal sealed class TextTableWriter(Stream output, Schema schema, TimeZoneInfo zone) : IBatchWriter
{
    private readonly string[] _names = [.. schema.FieldsList.Select(field => Terminal.Plain(field.Name))];

    /// <summary>The first batch sets them, so that no more than one is ever held.</summary>
    private int[]? _widths;

    public void Write(RecordBatch batch) => Print(
        [.. Enumerable.Range(0, batch.Length).Select(row => batch.Arrays.Select(each => Text(each, row)).ToArray())]);

    public void Finish() => Print([]);

    public void Dispose()
    {
    }

    private void Print(List<string[]> lines)
    {
        if (_widths is null)
        {
            lines.Insert(0, _names);
            _widths = [.. _names.Select((_, column) => lines.Max(line => line[column].Length))];
        }

        string Padded(string text, int column) => schema.FieldsList[column].DataType is Apache.Arrow.Types.NumberType
            ? text.PadLeft(_widths[column])
            : text.PadRight(_widths[column]);
        output.Write(Encoding.UTF8.GetBytes(
            string.Concat(lines.Select(line => string.Join("  ", line.Select(Padded)).TrimEnd() + "\n"))));
    }

    private string Text(IArrowArray column, int row) => column.IsNull(row) ? "" : column switch
    {
        TimestampArray times =>
            $"{TimeZoneInfo.ConvertTime(times.GetTimestamp(row)!.Value, zone):yyyy-MM-dd HH:mm:ss.FFFFFFzzz}",
        Int32Array numbers => $"{numbers.GetValue(row)}",
        Int64Array numbers => $"{numbers.GetValue(row)}",
        DoubleArray reals => $"{reals.GetValue(row):0.####}",
        BooleanArray flags => flags.GetValue(row) == true ? "true" : "false",
        ListArray lists => $"[{string.Join(',', (Int32Array)lists.GetSlicedValues(row))}]",
        _ => Terminal.Plain(((StringArray)column).GetString(row)),
    };
}
