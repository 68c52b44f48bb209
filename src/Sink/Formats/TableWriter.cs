using X2Stream.Aggregate.Rows;
using X2Stream.Sink.Columnar;

namespace X2Stream.Sink.Formats;

/// <summary>Writes files of one table in one format, one after another with the same buffers.</summary>
internal abstract class TableWriter
{
    public static TableWriter Create(FileFormat format, Table table, CodeTexts codeTexts) => format switch
    {
        FileFormat.Arrow => new ArrowTableWriter(table, codeTexts),
        FileFormat.Parquet => new ParquetTableWriter(table),
        FileFormat.Csv => new CsvTableWriter(table, codeTexts),
        FileFormat.Jsonl => new JsonLinesTableWriter(table, codeTexts),
        _ => throw new ArgumentOutOfRangeException(nameof(format)),
    };

    public static string ExtensionOf(FileFormat format) => format.ToString().ToLowerInvariant();

    /// <summary>Begins a file in an empty, unbuffered stream, which stays the caller's.</summary>
    public abstract void Start(FileStream file);

    public abstract void Write(RowBatch rows);

    /// <summary>Writes what is buffered, and the file's end.</summary>
    public abstract void Finish();
}
