using System.IO.Compression;

namespace X2Stream.Pipeline.Tests;

/// <summary>Writes an .xlsx file with only the parts that are read.</summary>
internal static class Sheets
{
    private const string Schemas = "http://schemas.openxmlformats.org";

    /// <summary>Each sheet is lines of values with commas between them.</summary>
    public static byte[] Workbook(params string[] sheets)
    {
        var file = new MemoryStream();
        using (var zip = new ZipArchive(file, ZipArchiveMode.Create))
        {
            void Add(string name, string xml)
            {
                using var writer = new StreamWriter(zip.CreateEntry(name, CompressionLevel.NoCompression).Open());
                writer.Write(xml);
            }

            string Each(Func<int, string> part) => string.Concat(Enumerable.Range(1, sheets.Length).Select(part));
            Add("_rels/.rels", Relationships(Relationship(1, "officeDocument", "xl/workbook.xml")));
            Add("xl/_rels/workbook.xml.rels", Relationships(Each(i => Relationship(i, "worksheet", $"sheet{i}.xml"))));
            Add("xl/workbook.xml", $"""
                <workbook xmlns="{Schemas}/spreadsheetml/2006/main"
                xmlns:r="{Schemas}/officeDocument/2006/relationships">
                <sheets>{Each(i => $"<sheet name='Sheet{i}' sheetId='{i}' r:id='r{i}'/>")}</sheets></workbook>
                """);
            foreach ((int i, string sheet) in sheets.Index())
            {
                Add($"xl/sheet{i + 1}.xml", $"<worksheet xmlns='{Schemas}/spreadsheetml/2006/main'><sheetData>"
                    + $"{string.Concat(sheet.Split('\n').Select(Row))}</sheetData></worksheet>");
            }
        }

        return file.ToArray();
    }

    private static string Relationships(string all) =>
        $"<Relationships xmlns='{Schemas}/package/2006/relationships'>{all}</Relationships>";

    private static string Relationship(int id, string type, string target) =>
        $"<Relationship Id='r{id}' Type='{Schemas}/officeDocument/2006/relationships/{type}' Target='{target}'/>";

    private static string Row(string line) => $"<row>{string.Concat(line.Split(',').Select(value =>
        double.TryParse(value, out _) ? $"<c><v>{value}</v></c>"
            : $"<c t='inlineStr'><is><t>{value}</t></is></c>"))}</row>";
}
