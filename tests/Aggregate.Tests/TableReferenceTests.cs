using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Tests;

public sealed class TableReferenceTests
{
    private const string Marker =
        "<!-- The rest is made from the catalog: X2STREAM_REWRITE=1 dotnet test tests/Aggregate.Tests -->\n";

    [Fact]
    public void The_reference_page_follows_the_catalog()
    {
        string path = Path.Combine(Outside.Repository, "docs", "tables.md"), page = File.ReadAllText(path);
        string expected = page[..(page.IndexOf(Marker, StringComparison.Ordinal) + Marker.Length)] + Reference();
        if (Environment.GetEnvironmentVariable("X2STREAM_REWRITE") == "1")
        {
            File.WriteAllText(path, page = expected);
        }

        Assert.True(
            expected == page, "docs/tables.md has drifted. Run this test with X2STREAM_REWRITE=1 to rewrite it.");
    }

    [Fact]
    public void The_findings_page_has_every_kind()
    {
        string page = File.ReadAllText(Path.Combine(Outside.Repository, "docs", "findings.md"));
        Assert.All(Labels.Of<FindingKind>(), kind => Assert.Contains($"`{kind}`", page));
    }

    private static string Reference()
    {
        List<string> lines = ["", "| Table | A row is |", "|---|---|"];
        lines.AddRange(
            Catalog.All.Select(
                table => $"| [`{table.Name}`](#{table.Name}) | {table.Description.Split(". ")[0].TrimEnd('.')}. |"));
        foreach (Table table in Catalog.All)
        {
            string key = Quoted(table.Key.ToArray().Select(column => table.Columns[column].Name));
            lines.AddRange(
                ["", $"## {table.Name}", "", table.Description, "", $"Version {table.Version}. Key: {key}."]);
            lines.AddRange(["", "| Column | Type | Meaning |", "|---|---|---|"]);
            lines.AddRange(table.Columns.Select(column => $"| `{column.Name}` | {TypeOf(column)} | {column.Description}"
                + (column.Labels is null ? " |" : $" Values: {Quoted(column.Labels)}. |")));
        }

        return string.Join('\n', lines) + "\n";
    }

    private static string Quoted(IEnumerable<string> names) => string.Join(", ", names.Select(name => $"`{name}`"));

    private static string TypeOf(Column column) => column.Type switch
    {
        ColumnType.Code => "text",
        ColumnType.Int32List => "list of int32",
        _ => column.Type.ToString().ToLowerInvariant(),
    };
}
