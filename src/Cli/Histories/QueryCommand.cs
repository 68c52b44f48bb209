using System.CommandLine;
using Apache.Arrow;
using X2Stream.Cli.Serving.Settings;
using X2Stream.History;
using X2Stream.Sink.Formats;

namespace X2Stream.Cli.Histories;

internal sealed class QueryCommand : Command
{
    private const string Formats = "table|csv|jsonl|arrow|parquet";

    private readonly HistoryFlags _history = new();
    private readonly Argument<string> _sql =
        new("sql") { Description = "One SELECT in DuckDB's SQL, or - for standard input. Try 'SHOW TABLES'." };
    private readonly Option<string> _format =
        Flag.Text("--format", Formats, "The form of the rows. [default: the first on a terminal, else csv]");

    public QueryCommand()
        : base("query", "Print the rows of an SQL query over a history's tables and their hourly and daily sums.")
    {
        Add(_sql);
        System.Array.ForEach([.. _history.Reading, _format], Add);
        SetAction(Run);
    }

    private int Run(ParseResult parsed)
    {
        (string folder, TimeZoneInfo? zone) = (_history.RequiredFolder(parsed), _history.Zone(parsed));
        using Stream output = StandardOutput.Open();
        using var history = new HistoryReader(folder);
        Func<Schema, IBatchWriter> open =
            (parsed.TextOf(_format) ?? (Console.IsOutputRedirected ? "csv" : "table")).ToUpperInvariant() switch
            {
                "TABLE" => schema => new TextTableWriter(output, schema, zone ?? history.Folder.Calendar.Zone),
                "CSV" => schema => new CsvWriter(output, schema),
                "JSONL" => _ => new JsonLinesWriter(output),
                "ARROW" => schema => new ArrowWriter(output, schema),
                "PARQUET" => schema => new ParquetWriter(output, schema),
                _ => throw new UsageException($"{_format.Name}: '{parsed.TextOf(_format)}' is none of {Formats}."),
            };
        try
        {
            string sql = parsed.GetRequiredValue(_sql);
            Query.Run(history, sql == "-" ? Console.In.ReadToEnd() : sql, zone, open);
        }
        catch (IOException error) when (StandardOutput.IsClosedPipe(error))
        {
            // The reader has what it wanted.
        }

        return ExitCode.Success;
    }
}
