using X2Stream.Ingest;
using X2Stream.Pipeline.Stages;
using X2Stream.Pipeline.Version1;

namespace X2Stream.Pipeline.State;

/// <summary>
/// One process's part in a feed that outlasts it: goes on from the checkpoint, pumps the feed into an engine, and
/// writes checkpoints. Construct it, build the engine for its <see cref="Shards"/>, then <see cref="Restore"/> and
/// <see cref="Run"/>.
/// </summary>
internal sealed class Session : IDisposable
{
    private readonly SessionOptions _options;
    private readonly CheckpointFile? _file;
    private readonly BinaryReader? _saved;
    private readonly DeliveryMark? _mark;
    private readonly long _framesAtStart;
    private RestartGap? _gap;
    private (long Frames, long? Clock) _checkpointed;
    private bool _hasSaved;

    /// <summary>Checks the state, and opens the sources.</summary>
    /// <exception cref="InvalidDataException">The state cannot be used.</exception>
    public Session(SessionOptions options)
    {
        _options = options;
        try
        {
            if (options.StatePath is { } folder)
            {
                _file = new CheckpointFile(folder);
                _saved = Explained(_file.Open);
                Previous = _saved is null ? null : Explained(() => ReadHeader(_saved));
                _mark = options.CanReplay ? null : new DeliveryMark(folder, options.Settings, isAfresh: _saved is null);
                Checkpointer = new Checkpointer(_file, options.CheckpointInterval, options.CheckpointFailed);
            }

            CheckpointState? state = _saved is null ? null : Explained(() => ReadState(_saved));
            EngineState = state?.Engine;
            Feed = Feed.FromLive(options.Sources, options.Feed, state?.Feed);
        }
        catch
        {
            CloseState();
            throw;
        }

        (_framesAtStart, DeliveredUntil) = (Feed.Counters.Frames, _mark?.Clock ?? 0);
    }

    public Feed Feed { get; }

    /// <summary>The checkpoint that the session goes on from; null for a first start.</summary>
    public CheckpointHeader? Previous { get; }

    /// <summary>What the engine is to go on from; null for a first start.</summary>
    public EngineState? EngineState { get; }

    /// <summary>Null without state.</summary>
    public Checkpointer? Checkpointer { get; }

    /// <summary>The clock up to which a live feed's rows may have left before this session; else 0.</summary>
    public long DeliveredUntil { get; }

    public int Shards => Previous?.Shards ?? _options.Threads;

    /// <summary>Whether the last process ended without a last checkpoint. Known after <see cref="Restore"/>.</summary>
    public bool FollowsCrash { get; private set; }

    /// <summary>Saves and restores more state at the end of the checkpoint. Any session may do without.</summary>
    public (Action<BinaryWriter> Save, Action<BinaryReader> Restore)? Annex { get; set; }

    /// <summary>What was closed is not closed again, which would write its rows with other figures.</summary>
    private bool StaysClosed => Previous?.Sequel == Sequel.Closed && Feed.Counters.Frames == _framesAtStart;

    /// <summary>The engine calls this with the clock of each round, before any of its output leaves.</summary>
    public void NoteDelivering(long clock) => _mark?.Advance(clock);

    /// <summary>Loads the checkpoint, if there is one, into a new engine.</summary>
    public void Restore(Engine engine)
    {
        using BinaryReader? saved = _saved;
        if (saved is null)
        {
            return;
        }

        long clock = Explained(() =>
        {
            if (saved.BaseStream.Position < saved.BaseStream.Length)
            {
                Annex?.Restore(saved);
            }

            return engine.Clock ?? 0;
        });
        _checkpointed = (_framesAtStart, engine.Clock);
        FollowsCrash = Previous!.Sequel == Sequel.WentOn || DeliveredUntil > clock;
        if (_mark is not null)
        {
            var interruption = new Interruption(FollowsCrash ? Math.Max(DeliveredUntil, clock) : null, _options.Probe);
            _gap = new RestartGap(Feed, engine, interruption, Previous.WrittenAt, _options.Feed.MaxDelayUs);
        }
    }

    /// <summary>Returns when the feed has ended or stopped, and its last checkpoint is durable.</summary>
    /// <param name="engine">The restored engine.</param>
    /// <param name="commit">Makes the drained engine's output survive a crash.</param>
    /// <param name="stopping">Ends the feed: with state where it stands, and without as a capture ends.</param>
    /// <returns>Whether it ended as a capture does.</returns>
    public bool Run(Engine engine, Action commit, CancellationToken stopping)
    {
        using CancellationTokenRegistration stop = stopping.Register(() => Feed.Stop(drain: Checkpointer is null));
        bool isClosed = false;
        while (Feed.Read() is { } batch)
        {
            isClosed = batch.IsLast;
            if (StaysClosed)
            {
                batch.Release();
                continue;
            }

            _gap?.MarkBefore(batch);
            engine.Push(batch);
            if (!isClosed && IsCheckpointDue(engine))
            {
                Checkpointer!.Begin(Settle(engine, commit, Sequel.WentOn));
            }
        }

        engine.Drain();
        if (Checkpointer is not null && Feed.Counters.Frames > 0 && !StaysClosed)
        {
            Checkpointer.Write(Settle(engine, commit, isClosed ? Sequel.Closed : Sequel.Stopped));
        }

        return isClosed;
    }

    public void Dispose()
    {
        Feed.Dispose();
        CloseState();
    }

    private CheckpointHeader ReadHeader(BinaryReader saved)
    {
        var header = CheckpointHeader.Read(saved);
        return header.ConflictWith(_options.Command, _options.Settings) is { } conflict
            ? throw new InvalidDataException(conflict)
            : header;
    }

    private CheckpointState ReadState(BinaryReader saved) => _file!.OpenedVersion == 1
        ? new CheckpointState(
            FeedImport.Read(saved),
            EngineImport.Read(new Reader(saved.BaseStream), _options.Settings, Shards, _options.Probe is not null))
        : StateFormat.Read<CheckpointState>(new MemoryStream(saved.ReadBytes(saved.ReadInt32())));

    private bool IsCheckpointDue(Engine engine)
    {
        if (Checkpointer is null || !(engine.Clock > 0))
        {
            return false;
        }

        // A live feed's first step is saved at once: a crash must find a time to begin its gap at, and not the same
        // time as the crash before it.
        return (_mark is not null && !_hasSaved && engine.Clock != _checkpointed.Clock)
            || (Checkpointer.IsDue && _checkpointed != (Feed.Counters.Frames, engine.Clock));
    }

    /// <summary>Makes all output so far durable, and gives what writes the checkpoint of this moment.</summary>
    private Action<BinaryWriter> Settle(Engine engine, Action commit, Sequel sequel)
    {
        engine.Drain();
        commit();
        (_checkpointed, _hasSaved) = ((Feed.Counters.Frames, engine.Clock), true);
        var header = new CheckpointHeader(
            _options.Command, Shards, CheckpointHeader.TimesOf(_options.Settings), sequel,
            ClosedAt: (sequel == Sequel.Closed ? engine.Clock : Previous?.ClosedAt) ?? 0, DateTimeOffset.UtcNow);
        return writer =>
        {
            header.Write(writer);
            using var state = new MemoryStream();
            StateFormat.Write(state, new CheckpointState(Feed.Snapshot(), engine.Save()));
            writer.Write(checked((int)state.Length));
            state.WriteTo(writer.BaseStream);
            Annex?.Save(writer);
        };
    }

    private T Explained<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (_file is not null && error is InvalidDataException or EndOfStreamException)
        {
            string reason = error is EndOfStreamException ? "it is from another build. Use that" : error.Message;
            throw new InvalidDataException($"The checkpoint {_file.Path} cannot be used: {reason.TrimEnd('.')}, or "
                + "delete the file to start afresh. That loses open attempts and windows, reads watched folders "
                + "again, and keeps the spool.", error);
        }
    }

    private void CloseState()
    {
        Checkpointer?.Dispose();
        _saved?.Dispose();
        _mark?.Dispose();
    }
}
