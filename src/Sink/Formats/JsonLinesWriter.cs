using System.Text;
using Apache.Arrow;
using Apache.Arrow.Types;
using X2Stream.Sink.Columnar;

namespace X2Stream.Sink.Formats;

/// <summary>
/// One JSON object for each row, with every column, null or not. It goes by each batch's own schema, which for a record
/// from Kafka may be that of an earlier or a later release.
/// </summary>
internal sealed class JsonLinesWriter(Stream output) : LineWriter(output)
{
    protected override ReadOnlySpan<byte> Null => "null"u8;

    protected override ReadOnlySpan<byte> LineEnd => "}\n"u8;

    /// <summary>The lines of all the rows of an Arrow IPC stream.</summary>
    /// <exception cref="InvalidDataException">It is no whole stream, or has a type that no table has.</exception>
    public static byte[] Convert(byte[]? stream)
    {
        using var lines = new MemoryStream();
        using var writer = new JsonLinesWriter(lines);
        ArrowStreams.Read(stream, writer.Write);
        return lines.ToArray();
    }

    protected override byte[] PrefixOf(Field column, int index)
    {
        var prefix = new ByteBuffer();
        prefix.Add(index == 0 ? (byte)'{' : (byte)',');
        prefix.AddJsonString(Encoding.UTF8.GetBytes(column.Name));
        return [.. prefix.Span, (byte)':'];
    }

    protected override ValueWriter? WriterOf(IArrowArray column) => column switch
    {
        TimestampArray { Data.DataType: TimestampType { Unit: TimeUnit.Microsecond } } times =>
            (text, row) => text.AddJsonTime(times.Values[row]),
        DoubleArray reals => (text, row) => text.AddJsonReal(reals.Values[row]),
        StringArray texts => (text, row) => text.AddJsonString(texts.GetBytes(row)),
        ListArray { Values: Int32Array } lists => (text, row) => text.AddJsonArray(lists, row),
        _ => base.WriterOf(column),
    };
}
