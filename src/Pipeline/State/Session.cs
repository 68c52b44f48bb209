using X2Stream.Aggregate.Tables;
using X2Stream.Ingest;
using X2Stream.Ingest.Live;
using X2Stream.Ingest.Messages;
using X2Stream.Pipeline.Stages;

namespace X2Stream.Pipeline.State;

/// <summary>
/// One process's part in a feed that outlasts it: goes on from the checkpoint, pumps the feed into an engine, and
/// writes checkpoints. Construct it, build the engine from its <see cref="EngineState"/>, and <see cref="Run"/>.
/// </summary>
internal sealed class Session : IDisposable
{
    private readonly SessionOptions _options;
    private readonly DeliveryMark? _mark;
    private readonly long _framesAtStart;
    private (long Frames, long? Clock) _checkpointed;
    private bool _hasSaved;

    /// <summary>Checks the state, and opens the sources.</summary>
    /// <exception cref="InvalidDataException">The state cannot be used.</exception>
    public Session(SessionOptions options)
    {
        _options = options;
        if (options.StatePath is { } folder)
        {
            var file = new CheckpointFile(folder);
            Previous = file.Read(options);
            if (Previous?.Feed.Clock.Newest > options.Sources.Horizon)
            {
                // Every frame would be late for good, and so were those that it has read since.
                (Previous, SetAsidePath) = (null, file.SetAside());
            }

            _mark = options.CanReplay ? null : new DeliveryMark(folder, options.Settings, isAfresh: Previous is null);
            Checkpointer = new Checkpointer(file, options.CheckpointInterval, options.CheckpointFailed);
        }

        if (Previous is not null)
        {
            (_framesAtStart, long clock) = (Previous.Feed.Counters.Frames, Previous.Engine.Clock);
            _checkpointed = (_framesAtStart, clock);
            Delivered = (clock, Math.Max(clock, _mark?.Clock ?? 0));
            if (_mark is not null)
            {
                // What the frames in the checkpoint begin must end at a gap too, so one begins after them. Each source
                // adds the time from its own last frame to its next.
                long newest = Previous.Feed.Clock.Newest;
                Previous.Feed.Sources?.Gaps.Untold.AddRange(
                    new SourceGap(clock, newest, GapCause.Restart), new(newest, Delivered.Until, GapCause.Restart));
            }
        }

        try
        {
            Feed = Feed.FromLive(options.Sources, options.Feed, Previous?.Feed);
        }
        catch
        {
            _mark?.Dispose();
            throw;
        }
    }

    public Feed Feed { get; }

    /// <summary>The checkpoint that the session goes on from; null for a first start.</summary>
    public Checkpoint? Previous { get; }

    /// <summary>Where a checkpoint now lies that was not used, since its clock is in the future.</summary>
    public string? SetAsidePath { get; }

    /// <summary>What the engine is to go on from; null for a first start.</summary>
    public EngineState? EngineState => Previous?.Engine;

    /// <summary>Null without state.</summary>
    public Checkpointer? Checkpointer { get; }

    /// <inheritdoc cref="FinishedRowFilter.Delivered"/>
    public (long From, long Until) Delivered { get; }

    public int Shards => Previous?.Shards ?? _options.Threads;

    /// <summary>Whether the last process ended without a last checkpoint.</summary>
    public bool FollowsCrash => Previous?.Kind == CheckpointKind.Periodic || Delivered.Until > Delivered.From;

    /// <summary>What was closed is not closed again, which would write its rows with other figures.</summary>
    private bool StaysClosed => Previous?.Kind == CheckpointKind.Closed && Feed.Counters.Frames == _framesAtStart;

    /// <summary>The engine calls this with the clock of each micro-batch, before any of its output leaves.</summary>
    public void NoteDelivering(long clock) => _mark?.Advance(clock);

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

            Push(engine, batch);
            if (!isClosed && IsCheckpointDue(engine))
            {
                Checkpointer!.Begin(Settle(engine, commit, CheckpointKind.Periodic));
            }
        }

        engine.Drain();
        if (Checkpointer is not null && engine.Clock > 0 && !StaysClosed)
        {
            Checkpointer.Write(Settle(engine, commit, isClosed ? CheckpointKind.Closed : CheckpointKind.Stopped));
        }

        return isClosed;
    }

    public void Dispose()
    {
        Feed.Dispose();
        Checkpointer?.Dispose();
        _mark?.Dispose();
    }

    private void Push(Engine engine, MessageBatch batch)
    {
        foreach (SourceGap gap in Feed.Live!.TakeGaps(engine.Clock ?? 0, batch.Clock))
        {
            GapReason reason = gap.Cause switch
            {
                GapCause.Restart => GapReason.Restart,
                GapCause.MissingFiles => GapReason.MissingFiles,
                _ => GapReason.MissingSource,
            };
            engine.Expect(
                new Gap(gap.Start, gap.End, reason, _options.Probe, WasDelivered: gap.Start < Delivered.Until));
        }

        engine.Push(batch);
    }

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

    /// <summary>Makes all output so far durable, and gives what takes the checkpoint of this moment.</summary>
    private Func<Checkpoint> Settle(Engine engine, Action commit, CheckpointKind kind)
    {
        engine.Drain();
        commit();
        (_checkpointed, _hasSaved) = ((Feed.Counters.Frames, engine.Clock), true);
        return () => new Checkpoint
        {
            Command = _options.Command,
            Kind = kind,
            Shards = Shards,
            Times = Checkpoint.TimesOf(_options.Settings),
            ClosedAt = kind == CheckpointKind.Closed ? engine.Clock : Previous?.ClosedAt,
            Feed = Feed.Snapshot(),
            Engine = engine.Save(),
        };
    }
}
