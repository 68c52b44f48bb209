using System.Text;
using X2Stream.Aggregate.Rows;
using X2Stream.Sink.Columnar;

namespace X2Stream.Sink.Formats;

/// <summary>A format with a line of UTF-8 for each row.</summary>
internal abstract class LineTableWriter(Table table, CodeTexts codeTexts) : TableWriter
{
    private const int WriteBytes = 96 * 1024;

    private readonly CodeTextCache?[] _codeTexts =
        [.. table.Columns.Select(column => column.Type == ColumnType.Code ? codeTexts.Of(column) : null)];

    private readonly ByteBuffer _utf8 = new();
    private FileStream _file = null!;

    protected Column[] Columns { get; } = [.. table.Columns];

    protected ByteBuffer Text { get; } = new();

    public override void Start(FileStream file) => _file = file;

    public override void Write(RowBatch rows)
    {
        for (int row = 0; row < rows.Count; row++)
        {
            AddLine(rows[row]);
            if (Text.Length >= WriteBytes)
            {
                WriteText();
            }
        }
    }

    public override void Finish() => WriteText();

    protected abstract void AddLine(Row row);

    /// <summary>The value of a code or text column, valid until the next call.</summary>
    protected ReadOnlySpan<byte> Utf8Of(Row row, int column)
    {
        if (_codeTexts[column] is { } cache)
        {
            return cache[row.Slots[column]];
        }

        string text = row.Batch.TextAt(row.Slots[column]);
        Span<byte> room = _utf8.Room(Encoding.UTF8.GetMaxByteCount(text.Length));
        return room[..Encoding.UTF8.GetBytes(text, room)];
    }

    private void WriteText()
    {
        _file.Write(Text.Span);
        Text.Clear();
    }
}
