using System.Diagnostics.CodeAnalysis;
using Apache.Arrow;
using Apache.Arrow.Ipc;

namespace X2Stream.Sink.Formats;

/// <summary>The Arrow IPC file format.</summary>
[SuppressMessage("Usage", "CA2213", Justification = "Disposing the buffer would close the caller's stream.")]
internal sealed class ArrowWriter : IBatchWriter
{
    private readonly BufferedStream _file;
    private readonly ArrowFileWriter _writer;

    public ArrowWriter(Stream file, Schema schema)
    {
        // Apache.Arrow writes each buffer and its padding by itself, which would be a hundred system calls a batch.
        _file = new BufferedStream(file, 80 * 1024);
        _writer = new ArrowFileWriter(_file, schema, leaveOpen: true);
    }

    public void Write(RecordBatch batch) => _writer.WriteRecordBatch(batch);

    public void Finish()
    {
        _writer.WriteStart(); // For a file without batches; it does nothing after one.
        _writer.WriteEnd();
        _file.Flush();
    }

    public void Dispose() => _writer.Dispose();
}
