using System.Buffers;
using System.Text;
using X2Stream.Aggregate.Rows;
using X2Stream.Sink.Columnar;

namespace X2Stream.Sink.Formats;

/// <summary>RFC 4180. A null is an empty field, an empty text is <c>""</c>, and a list is a JSON array.</summary>
internal sealed class CsvTableWriter(Table table, CodeTexts codeTexts) : LineTableWriter(table, codeTexts)
{
    // Spreadsheets also split at semicolons and tabs, where a formula could then begin.
    private static readonly SearchValues<byte> NeedQuotes = SearchValues.Create("\",\r\n;\t"u8);

    public override void Start(FileStream file)
    {
        base.Start(file);
        Text.AddRange<byte>(Encoding.UTF8.GetBytes(string.Join(',', Columns.Select(column => column.Name)) + "\r\n"));
    }

    protected override void AddLine(Row row)
    {
        for (int column = 0; column < Columns.Length; column++)
        {
            if (!row.IsNull(column))
            {
                AddValue(row, column);
            }

            Text.AddRange(column < Columns.Length - 1 ? ","u8 : "\r\n"u8);
        }
    }

    private static bool LooksLikeFormula(ReadOnlySpan<byte> utf8) =>
        utf8.TrimStart((byte)' ') is [var first, ..] && "=+-@\t\r\n"u8.Contains(first);

    private void AddValue(Row row, int column)
    {
        long slot = row.Slots[column];
        switch (Columns[column].Type)
        {
            case ColumnType.Time:
                Text.AddTime(slot);
                break;
            case ColumnType.Int32 or ColumnType.Int64:
                Text.AddInteger(slot);
                break;
            case ColumnType.Real:
                Text.AddReal(BitConverter.Int64BitsToDouble(slot));
                break;
            case ColumnType.Boolean:
                Text.AddBoolean(row.IsTrue(column));
                break;
            case ColumnType.Int32List:
                Text.Add((byte)'"');
                Text.AddJsonArray(row.List(column));
                Text.Add((byte)'"');
                break;
            default:
                AddText(Utf8Of(row, column));
                break;
        }
    }

    private void AddText(ReadOnlySpan<byte> utf8)
    {
        bool isFormula = LooksLikeFormula(utf8);
        if (!isFormula && !utf8.IsEmpty && !utf8.ContainsAny(NeedQuotes))
        {
            Text.AddRange(utf8);
            return;
        }

        // After an apostrophe, a spreadsheet shows the rest as text.
        Text.AddRange(isFormula ? "\"'"u8 : "\""u8);
        for (int quote; (quote = utf8.IndexOf((byte)'"')) >= 0; utf8 = utf8[(quote + 1)..])
        {
            Text.AddRange(utf8[..quote]);
            Text.AddRange("\"\""u8);
        }

        Text.AddRange(utf8);
        Text.Add((byte)'"');
    }
}
