using System.Globalization;
using System.IO.Compression;
using System.Text;
using ExcelDataReader;

namespace X2Stream.Pipeline.Inventories;

/// <summary>Reads the sheets of an Excel workbook (.xlsx, .xlsb or .xls) as rows of text.</summary>
internal static class Workbook
{
    private const long MostUnpackedBytes = 1 << 30, MostValues = 50_000_000;

    static Workbook() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    public static bool Begins(ReadOnlySpan<byte> start) =>
        start is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..];

    /// <summary>The rows that hold anything, of each sheet. A formula gives the value that was saved with it.</summary>
    public static List<(string Name, List<SheetRow> Rows)> Read(MemoryStream file)
    {
        try
        {
            RequireBounded(file);
            file.Position = 0;
            using IExcelDataReader reader = ExcelReaderFactory.CreateReader(file);
            List<(string, List<SheetRow>)> sheets = [];
            long room = MostValues;
            do
            {
                sheets.Add((reader.Name, ReadSheet(reader, ref room)));
            }
            while (reader.NextResult());
            return sheets;
        }
        catch (Exception error)
        {
            // The library throws whatever damage leads it to.
            throw new InvalidDataException(error is InsufficientMemoryException
                ? "the workbook is too large. Save the sheet of cells alone, or as CSV UTF-8."
                : "it is no Excel workbook, or is damaged or has a password. Save the sheet as CSV UTF-8.", error);
        }
    }

    private static void RequireBounded(MemoryStream file)
    {
        if (file.GetBuffer()[0] == 'P')
        {
            using var archive = new ZipArchive(file, ZipArchiveMode.Read, leaveOpen: true);
            if (archive.Entries.Sum(entry => entry.Length) > MostUnpackedBytes)
            {
                throw new InsufficientMemoryException();
            }
        }
    }

    private static List<SheetRow> ReadSheet(IExcelDataReader reader, ref long room)
    {
        List<SheetRow> rows = [];
        var merged = (reader.MergeCells ?? []).Where(range => range.ToRow > range.FromRow)
            .ToLookup(range => range.FromRow);
        var carried = new (string Value, int LastRow)[reader.FieldCount];
        for (int row = 0; reader.Read(); row++)
        {
            if ((room -= carried.Length) < 0)
            {
                throw new InsufficientMemoryException();
            }

            // A site's name often stands once, in a field that is merged down the rows of its cells.
            string[] values = [.. carried.Select(
                (above, column) => row > 0 && row <= above.LastRow ? above.Value : TextOf(reader.GetValue(column)))];
            foreach (CellRange range in merged[row].Where(range => range.FromColumn < values.Length))
            {
                carried[range.FromColumn] = (values[range.FromColumn], range.ToRow);
            }

            if (Array.Exists(values, value => value.Length > 0))
            {
                rows.Add(new SheetRow(row + 1, values, OpenQuote: false));
            }
        }

        return rows;
    }

    private static string TextOf(object? value) => Convert.ToString(value, CultureInfo.InvariantCulture)?.Trim() ?? "";
}
