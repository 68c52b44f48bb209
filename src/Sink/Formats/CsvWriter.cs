using System.Buffers;
using System.Text;
using Apache.Arrow;
using X2Stream.Sink.Columnar;

namespace X2Stream.Sink.Formats;

/// <summary>RFC 4180. A null is an empty field, an empty text is <c>""</c>, and a list is a JSON array.</summary>
internal sealed class CsvWriter : LineWriter
{
    // Spreadsheets also split at semicolons and tabs, where a formula could then begin.
    private static readonly SearchValues<byte> NeedQuotes = SearchValues.Create("\",\r\n;\t"u8);

    /// <summary>Writes the header line.</summary>
    public CsvWriter(Stream output, Schema schema)
        : base(output)
    {
        // The columns of a query may have any name.
        var header = new ByteBuffer();
        foreach ((int index, Field column) in schema.FieldsList.Index())
        {
            header.AddRange(index == 0 ? [] : ","u8);
            AddText(header, Encoding.UTF8.GetBytes(column.Name));
        }

        header.AddRange("\r\n"u8);
        output.Write(header.Span);
    }

    protected override ReadOnlySpan<byte> Null => [];

    protected override ReadOnlySpan<byte> LineEnd => "\r\n"u8;

    protected override byte[] PrefixOf(Field column, int index) => index == 0 ? [] : [(byte)','];

    protected override ValueWriter? WriterOf(IArrowArray column) => column switch
    {
        TimestampArray times => (text, row) => text.AddTime(times.Values[row]),
        DoubleArray reals => (text, row) => text.AddReal(reals.Values[row]),
        StringArray texts => (text, row) => AddText(text, texts.GetBytes(row)),
        ListArray lists => (text, row) => AddList(text, lists, row),
        _ => base.WriterOf(column),
    };

    private static bool LooksLikeFormula(ReadOnlySpan<byte> utf8) =>
        utf8.TrimStart((byte)' ') is [var first, ..] && "=+-@\t\r\n"u8.Contains(first);

    private static void AddList(ByteBuffer text, ListArray lists, int row)
    {
        text.Add((byte)'"');
        text.AddJsonArray(lists, row);
        text.Add((byte)'"');
    }

    private static void AddText(ByteBuffer text, ReadOnlySpan<byte> utf8)
    {
        bool isFormula = LooksLikeFormula(utf8);
        if (!isFormula && !utf8.IsEmpty && !utf8.ContainsAny(NeedQuotes))
        {
            text.AddRange(utf8);
            return;
        }

        // After an apostrophe, a spreadsheet shows the rest as text.
        text.AddRange(isFormula ? "\"'"u8 : "\""u8);
        for (int quote; (quote = utf8.IndexOf((byte)'"')) >= 0; utf8 = utf8[(quote + 1)..])
        {
            text.AddRange(utf8[..quote]);
            text.AddRange("\"\""u8);
        }

        text.AddRange(utf8);
        text.Add((byte)'"');
    }
}
