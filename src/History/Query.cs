using System.Text.RegularExpressions;
using Apache.Arrow;
using Apache.Arrow.Ipc;
using X2Stream.History.Layout;
using X2Stream.History.Sql;
using X2Stream.Sink.Formats;
using static X2Stream.History.Sql.SqlText;

namespace X2Stream.History;

/// <summary>A user's query, over a view for each table and tier.</summary>
internal static partial class Query
{
    /// <summary>Runs one SELECT, and hands its rows to a writer in the types that the tables have.</summary>
    /// <param name="history">The history.</param>
    /// <param name="sql">The statement.</param>
    /// <param name="zone">The zone of hours, days and local times; null for the history's own.</param>
    /// <param name="open">Makes the writer, once the query has succeeded.</param>
    /// <exception cref="SqlException">The query is wrong.</exception>
    public static void Run(HistoryReader history, string sql, TimeZoneInfo? zone, Func<Schema, IBatchWriter> open)
    {
        DirectoryInfo scratch = Directory.CreateTempSubdirectory("x2stream-query-");
        try
        {
            string path = Path.Combine(scratch.FullName, "answer.parquet");
            history.Read(snapshot => Answer(snapshot, sql, zone is null ? snapshot.Calendar : new(zone), path));
            using var file = new ParquetSharp.Arrow.FileReader(path);
            using IArrowArrayStream batches = file.GetRecordBatchReader();
            using IBatchWriter writer = open(batches.Schema);
            while (batches.ReadNextRecordBatchAsync().AsTask().GetAwaiter().GetResult() is { } batch)
            {
                using (batch)
                {
                    writer.Write(batch);
                }
            }

            writer.Finish();
        }
        finally
        {
            scratch.Delete(recursive: true);
        }
    }

    private static bool Answer(Snapshot snapshot, string sql, Calendar calendar, string path)
    {
        Database database = snapshot.Database;
        database.Run($"SET TimeZone = {Quote(calendar.Zone.Id)}");
        CreateViews(snapshot, sql, calendar);

        // query() takes nothing but one SELECT, so no statement can write a file or install an extension.
        database.Run("SET VARIABLE question = $1", sql);
        const string Question = "FROM query(getvariable('question'))";
        List<string> columns = database.Rows($"DESCRIBE {Question}", row =>
            $"{Converted(Name(row.GetString(0)), row.GetString(1))} AS {Name(row.GetString(0))}");
        database.Save($"SELECT {Join(columns)} {Question}", path);
        return true;
    }

    /// <summary>
    /// A view takes a moment to make. So only those that are named are made, unless it asks for a list.
    /// </summary>
    private static void CreateViews(Snapshot snapshot, string sql, Calendar calendar)
    {
        HashSet<string> words = new(Word().Matches(sql).Select(word => word.Value), StringComparer.OrdinalIgnoreCase);
        bool wantsAll = words.Overlaps(["show", "information_schema", "duckdb_views", "duckdb_columns"]);
        snapshot.Database.Run($"CREATE OR REPLACE VIEW {InventoryTable.Name} AS FROM {snapshot.Inventory}");
        foreach (Aggregate.Rows.Table table in StoredTables.All)
        {
            foreach (Tier tier in Tiers.Of(table).Where(tier => wantsAll || words.Contains(Tiers.NameOf(table, tier))))
            {
                snapshot.Database.Run(
                    $"CREATE OR REPLACE VIEW {Tiers.NameOf(table, tier)} AS {snapshot.View(table, tier, calendar)}");
            }
        }
    }

    private static string Converted(string column, string type) => type switch
    {
        "BOOLEAN" or "INTEGER" or "BIGINT" or "DOUBLE" or "TIMESTAMP WITH TIME ZONE" or "INTEGER[]" => column,
        "TINYINT" or "SMALLINT" or "UTINYINT" or "USMALLINT" => $"{column}::INTEGER",
        "UINTEGER" or "UBIGINT" or "HUGEINT" or "UHUGEINT" => $"{column}::BIGINT",
        [.., ']'] => $"to_json({column})::VARCHAR",
        _ when type == "FLOAT" || type.StartsWith("DECIMAL", StringComparison.Ordinal) => $"{column}::DOUBLE",
        _ => $"{column}::VARCHAR",
    };

    [GeneratedRegex(@"\w+")]
    private static partial Regex Word();
}
