using X2Stream.Aggregate.Links;
using X2Stream.Aggregate.Storage;

namespace X2Stream.Aggregate.Traces;

/// <summary>Where a trace shows a message.</summary>
/// <param name="Writer">The same for all traces of one eNB.</param>
/// <param name="Session">Keeps apart the UEs that share an ID.</param>
/// <param name="Enb">The writer's ID, if it is known.</param>
/// <param name="Cell">The writer's cell that the message is about, if it is known.</param>
internal readonly record struct TracePlace(long Writer, long Session, NodeId Enb, CellId Cell)
{
    public long Ue => Hashing.Mix(Hashing.Mix(0, Writer), Session);

    public Peer Peer => Cell.IsNone ? new Peer(Enb, default) : new Peer(default, Cell);
}

/// <summary>A message that one eNB's trace has shown so many times more than the others have.</summary>
internal record struct Sighting(long Writer, long Time, int Count);

internal record struct NeighbourPci(long Writer, long Pci);

/// <summary>What the link stage keeps of traces, besides their links and attempts.</summary>
internal sealed class TraceState
{
    public long NextSweep = long.MinValue;

    /// <summary>By writer, the time of the last record of its newest trace.</summary>
    public FlatMap<long, long> Ends { get; init; } = new();

    /// <summary>By a hash of the message.</summary>
    public FlatMap<long, Sighting> Sightings { get; init; } = new();

    /// <summary>The HANDOVER SUCCESSes, by a hash of the UE and both its IDs.</summary>
    public RecentState<long> Successes { get; init; } = new();

    /// <summary>The cells that a writer has had handovers from.</summary>
    public FlatMap<NeighbourPci, CellId> Neighbours { get; init; } = new();

    /// <summary>Whether the link is a trace's that had ended by then, and so could show no answer.</summary>
    public bool HasEnded(in Link link, long time) =>
        TracedLinks.Has(link.Id) && !(Ends.Find(link.Route) is >= 0 and var entry && Ends[entry].Value >= time);
}
