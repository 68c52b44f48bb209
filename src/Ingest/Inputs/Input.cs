namespace X2Stream.Ingest.Inputs;

/// <summary>The unpacked bytes of one capture. Unlike a stream, it can tell a pause from the end.</summary>
internal abstract class Input : IDisposable
{
    public const int Paused = -1;

    /// <summary>A limit below that of the format, for inputs of which strangers can open many.</summary>
    public int MostRecordBytes { get; init; } = int.MaxValue;

    /// <summary>
    /// The number of bytes read, 0 at the end, or <see cref="Paused"/>. Throws <see cref="IOException"/> or
    /// <see cref="InvalidDataException"/>; <see cref="EndOfStreamException"/> means that the input was cut short.
    /// </summary>
    public abstract int Read(Span<byte> into);

    /// <summary>Makes the first read begin at an offset.</summary>
    public virtual void StartAt(long offset) => throw new NotSupportedException();

    public abstract void Dispose();
}
