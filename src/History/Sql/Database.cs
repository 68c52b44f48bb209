using System.Data.Common;
using DuckDB.NET.Data;
using X2Stream.Aggregate.Rows;

namespace X2Stream.History.Sql;

/// <summary>A statement failed. The message is DuckDB's.</summary>
internal sealed class SqlException(string message, Exception cause) : IOException(message, cause);

/// <summary>An embedded DuckDB that holds nothing lasting. One thread at a time uses it.</summary>
internal sealed class Database : IDisposable
{
    /// <summary>Beyond this, sums and sorts spill to the disk.</summary>
    private const int MemoryMiB = 600;

    /// <summary>For a statement that fails with less: lists cannot spill, and merged histograms are lists.</summary>
    private const int MostMemoryMiB = 4 * MemoryMiB;

    private const int UsualRowsInGroup = 61_440;

    private readonly DuckDBConnection _connection;

    /// <param name="threads">The most threads that a statement uses.</param>
    /// <param name="spillFolder">Made if a statement needs it, and deleted again.</param>
    /// <param name="zone">The zone in which SQL reads and writes local times.</param>
    public Database(int threads, string spillFolder, TimeZoneInfo zone)
    {
        try
        {
            _connection = new DuckDBConnection($"DataSource=:memory:;threads={threads};"
                + "autoinstall_known_extensions=false;autoload_known_extensions=false");
            _connection.Open();
        }
        catch (Exception error) when (error.GetBaseException() is DllNotFoundException)
        {
            throw new IOException("A history needs the library libduckdb beside the executable, and libstdc++.", error);
        }

        // The system already caches the files, and the pipeline has better use for the memory.
        Run($"""
            SET memory_limit = '{MemoryMiB}MiB'; SET temp_directory = {SqlText.Quote(spillFolder)};
            SET enable_external_file_cache = false; SET TimeZone = {SqlText.Quote(zone.Id)};
            """);
    }

    /// <summary>A search for one row reads its whole group, so rows with a list for every PRB get small ones.</summary>
    public static int RowsInGroupOf(Table table) => table.Has("flagged_ms") ? 4096 : UsualRowsInGroup;

    /// <param name="sql">Statements. They name the texts as <c>$1</c>, <c>$2</c> and so on.</param>
    /// <param name="texts">Whatever comes from outside the program goes here, and never into the SQL.</param>
    public void Run(string sql, params string[] texts) => Execute(sql, texts, command => command.ExecuteNonQuery());

    public long Number(string sql, params string[] texts) => Rows(sql, row => row.GetInt64(0), texts).Single();

    public List<T> Rows<T>(string sql, Func<DbDataReader, T> read, params string[] texts) =>
        Execute(sql, texts, command =>
        {
            using DbDataReader reader = command.ExecuteReader();
            List<T> rows = [];
            while (reader.Read())
            {
                rows.Add(read(reader));
            }

            return rows;
        });

    /// <summary>Writes a query's rows as a Parquet file.</summary>
    public void Save(string query, string path, int rowsInGroup = UsualRowsInGroup) => Run(
        $"COPY ({query}) TO {SqlText.Quote(path)} (FORMAT parquet, COMPRESSION zstd, ROW_GROUP_SIZE {rowsInGroup})");

    /// <summary>Writes a table's rows in its order.</summary>
    public void Save(Table table, string rows, string path) =>
        Save($"FROM ({rows}) ORDER BY {SqlText.OrderOf(table)}", path, RowsInGroupOf(table));

    /// <summary>Makes the running statement, if there is one, fail. Any thread may call it.</summary>
    public void Interrupt() => _connection.NativeConnection.Interrupt();

    public void Dispose() => _connection.Dispose();

    private T Execute<T>(string sql, string[] texts, Func<DuckDBCommand, T> execute)
    {
        try
        {
            return ExecuteOnce(sql, texts, execute);
        }
        catch (SqlException error) when (error.Message.StartsWith("Out of Memory", StringComparison.Ordinal))
        {
            Limit(MostMemoryMiB);
            try
            {
                return ExecuteOnce(sql, texts, execute);
            }
            finally
            {
                Limit(MemoryMiB);
            }
        }
    }

    private void Limit(int mib) => ExecuteOnce($"SET memory_limit = '{mib}MiB'", [], each => each.ExecuteNonQuery());

    private T ExecuteOnce<T>(string sql, string[] texts, Func<DuckDBCommand, T> execute)
    {
        using DuckDBCommand command = _connection.CreateCommand();
        command.CommandText = sql;
        Array.ForEach(texts, text => command.Parameters.Add(new DuckDBParameter(text)));
        try
        {
            return execute(command);
        }
        catch (Exception error) when (error is DuckDBException or OperationCanceledException)
        {
            // After an empty line come advice on DuckDB's settings and an excerpt of the statement.
            throw new SqlException(error.Message.Split("\n\n")[0].ReplaceLineEndings(" "), error);
        }
    }
}
