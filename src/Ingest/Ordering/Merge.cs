namespace X2Stream.Ingest.Ordering;

internal enum Pulled
{
    /// <summary>There may be more at once.</summary>
    More,

    /// <summary>It is time to hand on what there is, though the batch is not full.</summary>
    BatchDue,

    Ended,

    /// <summary>The feed was stopped, and what it holds is for a checkpoint.</summary>
    Suspended,
}

/// <summary>Gives the frames of several captures to the sequencer, each capture's when its time has come.</summary>
internal abstract class Merge : IDisposable
{
    private volatile Pulled _stop = Pulled.More;

    /// <summary><see cref="Pulled.More"/>, or how another thread has asked the feed to stop.</summary>
    public Pulled Stop
    {
        get => _stop;
        set => _stop = value;
    }

    /// <summary>Admits up to <see cref="FrameSource.RunFrames"/> frames.</summary>
    public abstract Pulled Pull(Sequencer sequencer);

    public abstract string NameOf(int source);

    public abstract void Dispose();
}
