using Apache.Arrow;
using Apache.Arrow.Types;
using ParquetSharp;
using ParquetSharp.Arrow;

namespace X2Stream.Sink.Formats;

/// <summary>Parquet, through Arrow's C++ writer, whose native library is loaded at the first file.</summary>
internal sealed class ParquetWriter : IBatchWriter
{
    /// <summary>A row group waits in memory, encoded and compressed, until it is whole.</summary>
    private const int RowGroupRows = 100_000;

    private readonly FileWriter _writer;

    public ParquetWriter(Stream file, Schema schema)
    {
        try
        {
            _writer = Open(file, schema);
        }
        catch (Exception error) when (error.GetBaseException() is DllNotFoundException)
        {
            throw new IOException(
                "Parquet needs the library ParquetSharpNative beside the executable, and libstdc++.", error);
        }
        catch (ParquetException error)
        {
            throw Unwrap(error);
        }
    }

    public void Write(RecordBatch batch) => Run(() => _writer.WriteBufferedRecordBatch(batch));

    public void Finish() => Run(_writer.Close);

    public void Dispose() => _writer.Dispose();

    private static FileWriter Open(Stream file, Schema schema)
    {
        using var options = new WriterPropertiesBuilder();
        options.Compression(Compression.Snappy).MaxRowGroupLength(RowGroupRows).WriteBatchSize(8192);

        // The default pool maps and clears memory in large pieces for each thread.
        options.MemoryPool(MemoryPool.SystemMemoryPool());

        // Hashing numbers would take a quarter of the writer's time, and save a twentieth of the file.
        foreach (Field field in schema.FieldsList.Where(field => field.DataType is FixedWidthType))
        {
            options.DisableDictionary(field.Name);
        }

        using WriterProperties properties = options.Build();

        // The schema's metadata is stored only with the schema.
        using var arrowOptions = new ArrowWriterPropertiesBuilder();
        using ArrowWriterProperties arrowProperties = arrowOptions.StoreSchema().Build();
        return new FileWriter(file, schema, properties, arrowProperties, leaveOpen: true);
    }

    private static void Run(Action step)
    {
        try
        {
            step();
        }
        catch (ParquetException error)
        {
            throw Unwrap(error);
        }
    }

    /// <summary>A failure of the stream comes back from the native library as text, with its stack trace.</summary>
    private static IOException Unwrap(ParquetException error) =>
        new(error.Message.Split('\n')[0].Split("Exception: ")[^1].Trim(), error);
}
