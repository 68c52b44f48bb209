namespace X2Stream.Sink.Formats;

/// <summary>The format of a table's file. Its name in lower case is the file's extension.</summary>
public enum FileFormat
{
    /// <summary>The Arrow IPC file format, uncompressed.</summary>
    Arrow,

    /// <summary>Parquet, compressed with Snappy.</summary>
    Parquet,

    /// <summary>RFC 4180 with a header line; lists are JSON arrays.</summary>
    Csv,

    /// <summary>One JSON object on each line.</summary>
    Jsonl,
}
