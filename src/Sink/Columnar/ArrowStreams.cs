using Apache.Arrow;
using Apache.Arrow.Ipc;

namespace X2Stream.Sink.Columnar;

/// <summary>Whole Arrow IPC streams, as the values of Kafka records are.</summary>
internal static class ArrowStreams
{
    /// <summary>The schema, the batch and the end marker.</summary>
    /// <param name="batch">The rows.</param>
    /// <param name="scratch">A stream to reuse.</param>
    public static byte[] Write(RecordBatch batch, MemoryStream scratch)
    {
        scratch.SetLength(0);
        using var writer = new ArrowStreamWriter(scratch, batch.Schema, leaveOpen: true);
        writer.WriteRecordBatch(batch);
        writer.WriteEnd();
        return scratch.ToArray();
    }

    /// <summary>Hands over each batch, whose arrays are slices of the stream.</summary>
    /// <exception cref="InvalidDataException">It is no whole stream, or it is damaged.</exception>
    public static void Read(byte[]? stream, Action<RecordBatch> receive)
    {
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
                receive(batch);
            }
        }
        catch (Exception error) when (error is not InvalidDataException)
        {
            // Apache.Arrow does not verify a stream, so damage shows in many ways, some only as the values are read.
            throw new InvalidDataException("its Arrow IPC stream is damaged", error);
        }
    }
}
