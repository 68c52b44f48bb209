using Apache.Arrow;

namespace X2Stream.Sink.Formats;

/// <summary>Encodes record batches as one file. It leaves the stream open, and keeps no batch.</summary>
internal interface IBatchWriter : IDisposable
{
    void Write(RecordBatch batch);

    /// <summary>Writes the file's end.</summary>
    void Finish();
}
