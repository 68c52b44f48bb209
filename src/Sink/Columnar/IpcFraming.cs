using System.Runtime.InteropServices;
using X2Stream.Aggregate.Rows;

namespace X2Stream.Sink.Columnar;

/// <summary>
/// Frames a batch's buffers as Arrow IPC (Arrow columnar format, "Serialization and Interprocess Communication").
/// Apache.Arrow writes the schema. Its writer also builds an object tree for each batch, and the schema again for each
/// stream, so the two FlatBuffers of fixed shape are laid out here: Message.fbs's RecordBatch and File.fbs's Footer.
/// </summary>
internal static class IpcFraming
{
    private const int Continuation = -1, PrefixBytes = 8, RootPosition = 16, BodyLengthPosition = 32;
    private const short MetadataV5 = 4, RecordBatchHeader = 3;

    public static ReadOnlySpan<byte> FileStart => "ARROW1\0\0"u8;

    private static ReadOnlySpan<int> EndOfStream => [Continuation, 0];

    /// <summary>Makes one whole stream: the schema, the batch and the end.</summary>
    /// <param name="batch">The batch, which can take no more rows afterwards.</param>
    /// <param name="scratch">Room for the batch's header.</param>
    /// <param name="allocate">Gives an array of a length, or longer by words of 8 bytes that pad the body.</param>
    public static byte[] ToStream(BatchBuilder batch, ByteBuffer scratch, Func<int, byte[]> allocate)
    {
        byte[] schema = ArrowSchemas.MessageOf(batch.Table);
        scratch.Clear();
        int bodyLength = WriteBatchHeader(batch, scratch), framingLength = schema.Length + scratch.Length + PrefixBytes;
        byte[] stream = allocate(framingLength + bodyLength);
        Patch(scratch, BodyLengthPosition, stream.Length - framingLength);

        Span<byte> rest = Put(Put(stream, schema), scratch.Span);
        foreach (ColumnBuilder column in batch.Columns)
        {
            rest = Put(Put(Put(rest, Validity(column).Span), Offsets(column).Span), column.Values.Span);
        }

        rest.Clear();
        Put(rest[^PrefixBytes..], MemoryMarshal.AsBytes(EndOfStream));
        return stream;

        static Span<byte> Put(Span<byte> rest, ReadOnlySpan<byte> part)
        {
            part.CopyTo(rest);
            return rest[part.Length..];
        }
    }

    /// <summary>Adds the body that follows a batch's header, without copying it.</summary>
    public static void GatherBody(BatchBuilder batch, List<ReadOnlyMemory<byte>> parts)
    {
        foreach (ColumnBuilder column in batch.Columns)
        {
            parts.AddRange(Validity(column), Offsets(column), column.Values.Memory);
        }

        parts.RemoveAll(static part => part.IsEmpty);
    }

    /// <summary>Adds the header of a batch and pads its buffers, after which it can take no more rows.</summary>
    /// <returns>The length of the body.</returns>
    public static int WriteBatchHeader(BatchBuilder batch, ByteBuffer output)
    {
        int start = output.Length;
        output.AddRange([Continuation, 0, RootPosition]);

        // Each table follows its vtable: the sizes of both, then the place of each field in the table.
        output.AddRange<short>([12, 20, 16, 18, 4, 8]); // Message: version, header_type, header, bodyLength
        output.AddRange([12, 28]);
        output.Add(0L);
        output.AddRange([MetadataV5, RecordBatchHeader]);
        output.AddRange<short>([10, 20, 8, 4, 16, 0]); // RecordBatch: length, nodes, buffers
        output.AddRange([12, 16]);
        output.Add<long>(batch.RowCount);
        int buffersAt = output.Length;
        output.Add(0);

        WriteNodes(batch, output);
        output.Add(0); // A vector's items align to eight bytes, and its count comes just before them.
        Patch(output, buffersAt, output.Length - buffersAt);
        int bodyLength = WriteBuffers(batch, output);
        Patch(output, start + BodyLengthPosition, bodyLength);
        Patch(output, start + sizeof(int), output.Length - start - PrefixBytes);
        return bodyLength;
    }

    /// <summary>Adds all that follows the last batch of a file.</summary>
    public static void WriteFileEnd(Table table, ReadOnlySpan<Block> batches, ByteBuffer output)
    {
        // Offsets in a FlatBuffer are relative, so the footer can point into a copy of the schema's message.
        ReadOnlySpan<byte> schema = ArrowSchemas.MessageOf(table).AsSpan(PrefixBytes);
        output.AddRange(EndOfStream);
        int start = output.Length;
        output.Add(RootPosition);
        output.AddRange<short>([12, 20, 16, 4, 8, 12]); // Footer: version, schema, dictionaries, recordBatches
        output.Add(12);
        int schemaAt = output.Length;
        output.AddRange([0, 12, 16, MetadataV5]);
        output.AddRange([0, 0, batches.Length]); // No dictionaries, padding, and the count of the blocks.
        output.AddRange(batches);
        Patch(output, schemaAt, output.Length + HeaderPosition(schema) - schemaAt);
        output.AddRange(schema);
        output.Add(output.Length - start);
        output.AddRange("ARROW1"u8);
    }

    private static void WriteNodes(BatchBuilder batch, ByteBuffer output)
    {
        int countAt = output.Length;
        output.Add(0);
        foreach (ColumnBuilder column in batch.Columns)
        {
            output.AddRange<long>([batch.RowCount, column.NullCount]);
            if (column.Type == ColumnType.Int32List)
            {
                output.AddRange<long>([column.Values.Length / sizeof(int), 0]);
            }
        }

        PatchPairCount(output, countAt);
    }

    private static int WriteBuffers(BatchBuilder batch, ByteBuffer output)
    {
        int countAt = output.Length, bodyLength = 0;
        output.Add(0);
        foreach (ColumnBuilder column in batch.Columns)
        {
            Describe(column.NullCount > 0 ? column.Validity : null);
            if (column.Offsets is not null)
            {
                Describe(column.Offsets);
            }

            if (column.Type == ColumnType.Int32List)
            {
                Describe(null); // A list's items are never null, so they need no bitmap.
            }

            Describe(column.Values);
        }

        PatchPairCount(output, countAt);
        return bodyLength;

        void Describe(ByteBuffer? buffer)
        {
            output.AddRange<long>([bodyLength, buffer?.Length ?? 0]);
            buffer?.Pad();
            bodyLength += buffer?.Length ?? 0;
        }
    }

    private static ReadOnlyMemory<byte> Validity(ColumnBuilder column) =>
        column.NullCount > 0 ? column.Validity.Memory : default;

    private static ReadOnlyMemory<byte> Offsets(ColumnBuilder column) => column.Offsets?.Memory ?? default;

    /// <summary>Where the table that is a Message's third field, its header, starts.</summary>
    private static int HeaderPosition(ReadOnlySpan<byte> message)
    {
        int table = MemoryMarshal.Read<int>(message);
        int vtable = table - MemoryMarshal.Read<int>(message[table..]);
        int field = table + MemoryMarshal.Read<short>(message[(vtable + 8)..]);
        return field + MemoryMarshal.Read<int>(message[field..]);
    }

    private static void PatchPairCount(ByteBuffer output, int countAt) =>
        Patch(output, countAt, (output.Length - countAt) / (2 * sizeof(long)));

    private static void Patch(ByteBuffer output, int position, int value) =>
        MemoryMarshal.Write(output.Span[position..], value);

    /// <summary>Where a batch lies in a file. The header's length is 32 bits and padding in File.fbs.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public readonly record struct Block(long Offset, long HeaderLength, long BodyLength);
}
