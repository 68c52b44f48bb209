using System.Text;
using Apache.Arrow;
using Apache.Arrow.Ipc;
using Apache.Arrow.Types;
using X2Stream.Sink.Columnar;

namespace X2Stream.Sink.Formats;

/// <summary>
/// Spells an Arrow IPC stream as the lines of a <c>jsonl</c> file. It goes by the stream's own schema, which may be
/// that of an earlier or a later release.
/// </summary>
internal static class ArrowJsonLines
{
    /// <summary>Replaces the text with a line for each row.</summary>
    /// <exception cref="InvalidDataException">It is no Arrow stream, or has a type that no table has.</exception>
    public static void Convert(byte[]? stream, ByteBuffer text)
    {
        text.Clear();

        // A reader takes a stream that is cut between its messages for a shorter one, so look for the end marker.
        if (stream is not [0xFF, 0xFF, 0xFF, 0xFF, .., 0xFF, 0xFF, 0xFF, 0xFF, 0, 0, 0, 0])
        {
            throw new InvalidDataException("it is not a whole Arrow IPC stream");
        }

        try
        {
            using var reader = new ArrowStreamReader(stream);
            while (reader.ReadNextRecordBatch() is { } batch)
            {
                AddLines(batch, text);
            }
        }
        catch (Exception error) when (error is not InvalidDataException)
        {
            // Apache.Arrow does not verify a stream, and fails on a damaged one in many ways.
            throw new InvalidDataException("its Arrow IPC stream is damaged", error);
        }
    }

    private static void AddLines(RecordBatch batch, ByteBuffer text)
    {
        byte[][] names = [.. batch.Schema.FieldsList.Select(field => Encoding.UTF8.GetBytes(field.Name))];
        for (int row = 0; row < batch.Length && names.Length > 0; row++)
        {
            for (int column = 0; column < names.Length; column++)
            {
                text.Add(column == 0 ? (byte)'{' : (byte)',');
                text.AddJsonString(names[column]);
                text.Add((byte)':');
                AddValue(batch.Column(column), row, text);
            }

            text.AddRange("}\n"u8);
        }
    }

    private static void AddValue(IArrowArray column, int row, ByteBuffer text)
    {
        switch (column)
        {
            case var _ when column.IsNull(row):
                text.AddRange("null"u8);
                break;
            case TimestampArray { Data.DataType: TimestampType { Unit: TimeUnit.Microsecond } } times:
                text.AddJsonTime(times.Values[row]);
                break;
            case Int32Array integers:
                text.AddInteger(integers.Values[row]);
                break;
            case Int64Array integers:
                text.AddInteger(integers.Values[row]);
                break;
            case DoubleArray reals:
                text.AddJsonReal(reals.Values[row]);
                break;
            case BooleanArray booleans:
                text.AddBoolean(booleans.GetValue(row) == true);
                break;
            case StringArray texts:
                text.AddJsonString(texts.GetBytes(row));
                break;
            case ListArray { Values: Int32Array items } lists:
                text.AddJsonArray(items.Values[lists.ValueOffsets[row]..lists.ValueOffsets[row + 1]]);
                break;
            default:
                throw new InvalidDataException($"it has a column of the type {column.Data.DataType.Name}");
        }
    }
}
