using System.IO.Pipelines;

namespace X2Stream.Ingest.Inputs;

/// <summary>The unpacked bytes of one capture. Unlike a stream, it can tell a pause from the end.</summary>
internal abstract class Input : IDisposable
{
    public const int Paused = -1;

    /// <summary>A limit below that of the format, for inputs of which strangers can open many.</summary>
    public int MostRecordBytes { get; init; } = int.MaxValue;

    /// <summary>What ended the input early. The bytes before it are still delivered.</summary>
    public Exception? Error { get; private set; }

    /// <summary>
    /// The number of bytes read, 0 at the end, or <see cref="Paused"/>. Throws <see cref="IOException"/> or
    /// <see cref="InvalidDataException"/>; <see cref="EndOfStreamException"/> means that the input was cut short.
    /// </summary>
    public abstract int Read(Span<byte> into);

    /// <summary>Makes the first read begin at an offset.</summary>
    public virtual void StartAt(long offset) => throw new NotSupportedException();

    /// <summary>
    /// Writes what there is, up to the end of a block, and completes the pipe at the input's end. A blocking input
    /// fills each block whole, so nothing depends on how its bytes were split.
    /// </summary>
    public virtual void Fill(PipeWriter pipe)
    {
        int count = 1;
        for (Span<byte> room = pipe.GetSpan(); !room.IsEmpty && (count = ReadOrEnd(room)) > 0; room = room[count..])
        {
            pipe.Advance(count);
        }

        if (count == 0)
        {
            pipe.Complete();
        }
        else if (!pipe.FlushAsync().Wait().IsCompleted && count == Paused)
        {
            // A pipe lets go of a block that is read to its end unless a write is under way.
            pipe.GetSpan();
        }
    }

    /// <summary>Disposes the input, whose pipe is read no more.</summary>
    public virtual void Close(PipeWriter pipe)
    {
        pipe.Complete();
        Dispose();
    }

    public abstract void Dispose();

    /// <summary>Completing the pipe with an error would throw away the bytes before it, so it is kept here.</summary>
    protected int ReadOrEnd(Span<byte> into)
    {
        try
        {
            return Read(into);
        }
        catch (Exception error) when (error is IOException or InvalidDataException)
        {
            Error = error;
            return 0;
        }
    }
}
