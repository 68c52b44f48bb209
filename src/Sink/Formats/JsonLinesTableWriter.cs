using System.Text;
using X2Stream.Aggregate.Rows;
using X2Stream.Sink.Columnar;

namespace X2Stream.Sink.Formats;

/// <summary>One JSON object for each row, with every column, null or not.</summary>
internal sealed class JsonLinesTableWriter(Table table, CodeTexts codeTexts) : LineTableWriter(table, codeTexts)
{
    private readonly byte[][] _beforeValues =
        [.. table.Columns.Select((column, i) => Encoding.UTF8.GetBytes($"{(i == 0 ? '{' : ',')}\"{column.Name}\":"))];

    protected override void AddLine(Row row)
    {
        for (int column = 0; column < Columns.Length; column++)
        {
            Text.AddRange<byte>(_beforeValues[column]);
            long slot = row.Slots[column];
            switch (Columns[column].Type)
            {
                case var _ when slot == RowBatch.Null:
                    Text.AddRange("null"u8);
                    break;
                case ColumnType.Time:
                    Text.AddJsonTime(slot);
                    break;
                case ColumnType.Int32 or ColumnType.Int64:
                    Text.AddInteger(slot);
                    break;
                case ColumnType.Real:
                    Text.AddJsonReal(BitConverter.Int64BitsToDouble(slot));
                    break;
                case ColumnType.Boolean:
                    Text.AddBoolean(row.IsTrue(column));
                    break;
                case ColumnType.Int32List:
                    Text.AddJsonArray(row.List(column));
                    break;
                default:
                    Text.AddJsonString(Utf8Of(row, column));
                    break;
            }
        }

        Text.AddRange("}\n"u8);
    }
}
