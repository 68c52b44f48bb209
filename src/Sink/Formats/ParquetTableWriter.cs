using System.Buffers;
using System.Diagnostics.CodeAnalysis;
using System.Runtime.InteropServices;
using Parquet;
using Parquet.Schema;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Storage;
using X2Stream.Sink.Columnar;

namespace X2Stream.Sink.Formats;

/// <summary>Parquet, through Parquet.Net. Rows are held until they make a row group.</summary>
[SuppressMessage("Design", "CA1001", Justification = "Disposing the writer ends the file, which only Finish may do.")]
internal sealed class ParquetTableWriter(Table table) : TableWriter
{
    private const int RowGroupBytes = 6 * 1024 * 1024;

    private readonly ParquetSchema _schema = new(table.Columns.Select(FieldOf));
    private readonly HeldRows _held = new(table);
    private readonly Dictionary<long, string> _codeTexts = [];
    private int[] _definitions = [], _repetitions = [], _items = [];
    private BufferedStream _file = null!;
    private ParquetWriter _writer = null!;

    public override void Start(FileStream file)
    {
        var options = new ParquetOptions { CompressionMethod = CompressionMethod.Snappy };
        _file = new BufferedStream(file);
        Wait(async () => _writer = await ParquetWriter.CreateAsync(_schema, _file, options));
        _writer.CustomMetadata = ArrowSchemas.Metadata(table);
    }

    public override void Write(RowBatch rows)
    {
        for (int row = 0; row < rows.Count; row++)
        {
            _held.Add(rows[row]);
            if (_held.SizeBytes >= RowGroupBytes)
            {
                WriteRowGroup();
            }
        }
    }

    public override void Finish()
    {
        if (_held.Rows.Count > 0)
        {
            WriteRowGroup();
        }

        Wait(() => _writer.DisposeAsync().AsTask());
        _file.Flush();
    }

    /// <summary>
    /// Parquet.Net is asynchronous. On the pool it cannot deadlock with an embedding program's context.
    /// </summary>
    private static void Wait(Func<Task> step) => Task.Run(step).GetAwaiter().GetResult();

    private static Field FieldOf(Column column) => column.Type switch
    {
        ColumnType.Time => new DateTimeDataField(
            column.Name, DateTimeFormat.Timestamp, isAdjustedToUTC: true, DateTimeTimeUnit.Micros, isNullable: true),
        ColumnType.Int32 => new DataField<int>(column.Name, nullable: true),
        ColumnType.Int64 => new DataField<long>(column.Name, nullable: true),
        ColumnType.Real => new DataField<double>(column.Name, nullable: true),
        ColumnType.Boolean => new DataField<bool>(column.Name, nullable: true),
        ColumnType.Int32List => new ListField(column.Name, new DataField<int>(ListField.ElementName)),
        _ => new DataField<string>(column.Name, nullable: true),
    };

    private void WriteRowGroup()
    {
        using ParquetRowGroupWriter group = _writer.CreateRowGroup();
        for (int column = 0; column < table.Columns.Count; column++)
        {
            _codeTexts.Clear();
            CodeFormatter? formatter = table.Columns[column].Formatter;
            Wait(() => table.Columns[column].Type switch
            {
                ColumnType.Time => WriteValues(group, column, ValueText.ToDateTime),
                ColumnType.Int32 => WriteValues(group, column, slot => (int)slot),
                ColumnType.Int64 => WriteValues(group, column, slot => slot),
                ColumnType.Real => WriteValues(group, column, BitConverter.Int64BitsToDouble),
                ColumnType.Boolean => WriteValues(group, column, slot => slot == 1),
                ColumnType.Code => WriteValues(group, column, slot => TextOf(slot, formatter!).AsMemory()),
                ColumnType.Text => WriteValues(group, column, slot => _held.Rows.TextAt(slot).AsMemory()),
                _ => WriteLists(group, column),
            });
        }

        _held.Clear();
    }

    private string TextOf(long code, CodeFormatter formatter) =>
        CollectionsMarshal.GetValueRefOrAddDefault(_codeTexts, code, out _) ??= CodeText.Of(code, formatter);

    private async Task WriteValues<T>(ParquetRowGroupWriter group, int column, Func<long, T> valueOf)
        where T : struct
    {
        RowBatch rows = _held.Rows;
        Growth.Ensure(ref _definitions, rows.Count);
        var values = ArrayPool<T>.Shared.Rent(rows.Count);
        int count = 0;
        for (int row = 0; row < rows.Count; row++)
        {
            long slot = rows.Slots[(row * rows.Width) + column];
            _definitions[row] = slot == RowBatch.Null ? 0 : 1;
            if (slot != RowBatch.Null)
            {
                values[count++] = valueOf(slot);
            }
        }

        ReadOnlyMemory<int> definitions = _definitions.AsMemory(0, rows.Count);
        await group.WriteAllPartsAsync<T>(
            _schema.DataFields[column], values.AsMemory(0, count), definitions, null, default);
        ArrayPool<T>.Shared.Return(values, clearArray: true);
    }

    /// <summary>The definition level is 0 for a null list, 1 for an empty one and 2 for an item.</summary>
    private Task WriteLists(ParquetRowGroupWriter group, int column)
    {
        int levelCount = 0, itemCount = 0;
        for (int index = 0; index < _held.Rows.Count; index++)
        {
            Row row = _held.Rows[index];
            ReadOnlySpan<int> items = row.List(column);
            int levels = Math.Max(items.Length, 1);
            Growth.Ensure(ref _definitions, levelCount + levels);
            Growth.Ensure(ref _repetitions, levelCount + levels);
            Growth.Ensure(ref _items, itemCount + items.Length);
            _definitions.AsSpan(levelCount, levels).Fill(row.IsNull(column) ? 0 : items.IsEmpty ? 1 : 2);
            _repetitions.AsSpan(levelCount, levels).Fill(1);
            _repetitions[levelCount] = 0;
            items.CopyTo(_items.AsSpan(itemCount));
            levelCount += levels;
            itemCount += items.Length;
        }

        return group.WriteAllPartsAsync<int>(
            _schema.DataFields[column], _items.AsMemory(0, itemCount), _definitions.AsMemory(0, levelCount),
            _repetitions.AsMemory(0, levelCount), default);
    }
}
