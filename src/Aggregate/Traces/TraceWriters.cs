using X2Stream.Aggregate.Links;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using static X2Stream.Aggregate.Links.OpenAttempts;

namespace X2Stream.Aggregate.Traces;

/// <summary>Keeps for each eNB that writes traces: how long they last, its links, its neighbours.</summary>
internal sealed class TraceWriters(LinkContext context, TraceState state, TraceCopies copies)
{
    /// <summary>A writer is forgotten so long after its last record.</summary>
    private const long IdleLimit = 60 * AnalysisSettings.Minute;

    private readonly LinkTable _links = context.Links;

    public static Origin OriginOf(long writer) => new(TracedLinks.IdOf(writer), IsUnanswered: false);

    public static long EndcIdOf(long writer, bool isCopy) => TracedLinks.IdOf(Hashing.Mix(0, writer), isCopy);

    /// <summary>A trace of that writer goes on until that time.</summary>
    public void NoteEnd(long writer, long end)
    {
        if (context.Now >= state.NextSweep)
        {
            Sweep();
        }

        if (context.Memory.TryEnter(state.Ends, writer, OriginOf(writer), Counter.LinkLimit, out int entry))
        {
            state.Ends[entry].Value = Math.Max(state.Ends[entry].Value, end);
        }
    }

    public void NoteNeighbour(in TracePlace place, CellId cell, RadioCell radio)
    {
        if (radio.HasPci && !place.Enb.IsNone && !place.Enb.Contains(cell) && context.Memory.TryEnter(
            state.Neighbours, new(place.Writer, radio.Pci), OriginOf(place.Writer), Counter.NeighbourLimit,
            out int entry))
        {
            state.Neighbours[entry].Value = cell;
        }
    }

    public CellId NeighbourOf(long writer, int pci) =>
        state.Neighbours.Find(new(writer, pci)) is >= 0 and var entry ? state.Neighbours[entry].Value : default;

    /// <summary>Gives a link that lasts until its writer is forgotten.</summary>
    public int Keep(long id, in TracePlace place)
    {
        int number = _links.Find(id) is not None and var known ? known : Open(id, place);
        if (number != None)
        {
            _links[number].IsDetached = false;
        }

        return number;
    }

    /// <summary>Gives a link that lasts while it has an open attempt.</summary>
    public int Open(long id, in TracePlace place)
    {
        if (!context.Memory.Admits(context.State.Links.ById, OriginOf(place.Writer), Counter.LinkLimit))
        {
            return None;
        }

        ref Link link = ref _links.Renew(id);
        (link.Route, link.State, link.IsTwoWay, link.IsDetached) = (place.Writer, LinkState.Up, true, true);
        return link.Number;
    }

    /// <summary>The link table frees a detached link once it has no open attempt.</summary>
    private void Detach(long id)
    {
        if (_links.Find(id) is not None and var number)
        {
            _links[number].IsDetached = true;
        }
    }

    private void Sweep()
    {
        state.NextSweep = context.Now + TraceCopies.MostSkew;
        copies.Sweep();
        int writers = state.Ends.Count;
        foreach (ref var writer in state.Ends)
        {
            if (writer.Value < context.Now - IdleLimit)
            {
                Detach(TracedLinks.IdOf(writer.Key));
                Detach(EndcIdOf(writer.Key, isCopy: false));
                Detach(EndcIdOf(writer.Key, isCopy: true));
                state.Ends.Remove(writer.Key);
            }
        }

        if (state.Ends.Count < writers)
        {
            foreach (ref var neighbour in state.Neighbours)
            {
                if (state.Ends.Find(neighbour.Key.Writer) < 0)
                {
                    state.Neighbours.Remove(neighbour.Key);
                }
            }
        }
    }
}
