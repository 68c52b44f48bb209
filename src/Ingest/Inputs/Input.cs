namespace X2Stream.Ingest.Inputs;

/// <summary>The unpacked bytes of one capture. Unlike a stream, it can tell a pause from the end.</summary>
internal abstract class Input : IDisposable
{
    public const int Paused = -1;

    /// <summary>
    /// The number of bytes read, 0 at the end, or <see cref="Paused"/>. Throws <see cref="IOException"/> or
    /// <see cref="InvalidDataException"/>; <see cref="EndOfStreamException"/> means that the input was cut short.
    /// </summary>
    public abstract int Read(Span<byte> into);

    public abstract void Dispose();
}
