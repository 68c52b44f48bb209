using System.Runtime.InteropServices;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Decode.Readers;

namespace X2Stream.Aggregate.Links;

/// <summary>
/// Follows set-up, reset, configuration update and removal (8.3, 8.7.1 to 8.7.3). Methods take the sender's side.
/// </summary>
internal sealed class LinkLifecycle(LinkContext context, OpenAttempts attempts, Message message)
{
    private const int PendingBytesLimit = 32 << 20, MostServedCells = 256;

    // Updates that wait for their answer, by twice the link's number plus the side.
    private readonly Dictionary<int, ConfigurationChange> _pending = [];
    private readonly List<CellId> _served = [];
    private int _pendingBytes;

    public bool RequestSetup(ref Link link, int side, NodeChange kind)
    {
        // A set-up resets the interface, as a RESET REQUEST does (8.3.3.1).
        attempts.EndAll(ref link, Outcome.Aborted);
        DropUpdates(link.Number);
        link.Traffic.Setups++;
        link.State = LinkState.SettingUp;
        SetUp(ref link, side, kind, LinkEventKind.SetupRequested);
        CheckWait(link, side, context.Links.DetailsOf(link).NoSetupBefore[side]);
        return true;
    }

    public bool AcceptSetup(ref Link link, int side, NodeChange kind)
    {
        link.State = LinkState.Up;
        SetUp(ref link, side, kind, LinkEventKind.SetupSucceeded);
        return true;
    }

    public bool RefuseSetup(ref Link link, int side)
    {
        link.Traffic.SetupFailures++;
        link.State = LinkState.SetupFailed;
        context.Links.DetailsOf(link).NoSetupBefore[side ^ 1] = Refuse(ref link, side, LinkEventKind.SetupFailed);
        return true;
    }

    public bool Reset(ref Link link, int side)
    {
        link.Traffic.Resets++;
        DropUpdates(link.Number);
        return Interrupt(ref link, side, LinkEventKind.Reset, link.State, message.Cause);
    }

    /// <summary>Ends every open attempt of the link.</summary>
    public bool Interrupt(ref Link link, int side, LinkEventKind turn, LinkState state, Cause cause = default)
    {
        attempts.EndAll(ref link, Outcome.Aborted);
        link.State = state;
        context.Turn(ref link, side, turn, cause);
        return true;
    }

    public bool RequestUpdate(ref Link link, int side)
    {
        CheckWait(link, side, context.Links.FindDetails(link)?.NoUpdateBefore[side] ?? long.MinValue);
        TakeUpdate(link.Number, side);
        if (_pendingBytes + message.Configuration.Size > PendingBytesLimit)
        {
            context.Counters[Counter.PendingUpdateLimit]++;
        }
        else
        {
            _pendingBytes += message.Configuration.Size;
            _pending[(2 * link.Number) + side] = message.Configuration.Copy();
        }

        return true;
    }

    public bool AcceptUpdate(ref Link link, int side)
    {
        ConfigurationChange? update = TakeUpdate(link.Number, side ^ 1);
        if (update is not null)
        {
            Apply(ref link, side ^ 1, update);
        }

        // An en-gNB's answer may list its own cells.
        bool lists = message.Configuration.Cells.Count > 0 && Apply(ref link, side, message.Configuration);
        return update is not null || lists;
    }

    public bool RefuseUpdate(ref Link link, int side)
    {
        TakeUpdate(link.Number, side ^ 1);
        context.Links.DetailsOf(link).NoUpdateBefore[side ^ 1] = Refuse(ref link, side, LinkEventKind.UpdateRefused);
        return true;
    }

    /// <summary>Makes the changes that a side has told of take effect now.</summary>
    public bool Apply(ref Link link, int side, ConfigurationChange change)
    {
        SendCells(ref link, side, change);
        if (change.GroupsDeleted.Count > 0)
        {
            SendNode(link, side, NodeChange.GroupsDeleted, change.GroupsDeleted);
        }

        if (change.GroupsAdded.Count > 0)
        {
            SendNode(link, side, NodeChange.GroupsAdded, change.GroupsAdded);
        }

        return true;
    }

    public void DropUpdates(int link)
    {
        TakeUpdate(link, 0);
        TakeUpdate(link, 1);
    }

    public void Transfer(StateTransfer state)
    {
        state.Objects(_pending, update =>
        {
            // Version 1 stored a cell as its event.
            List<StoredCell> cells = [.. update.Cells.Select(cell => new StoredCell(EventOf(cell), cell.NeighbourCount))];
            state.Value(ref update.Node);
            state.List(cells);
            state.List(update.Neighbours);
            state.List(update.GroupsAdded);
            state.List(update.GroupsDeleted);
            update.Cells.Clear();
            update.Cells.AddRange(cells.Select(cell => new CellEntry
            {
                Cell = cell.Change.Cell,
                Configuration = cell.Change.Configuration,
                Change = cell.Change.Change,
                ListsEutra = cell.Change.ListsEutra,
                ListsNr = cell.Change.ListsNr,
                NeighbourCount = cell.NeighbourCount,
            }));
        });
        state.Value(ref _pendingBytes);
    }

    private static CellChangedEvent EventOf(in CellEntry cell) => new()
    {
        Cell = cell.Cell,
        Configuration = cell.Configuration,
        Change = cell.Change,
        ListsEutra = cell.ListsEutra,
        ListsNr = cell.ListsNr,
    };

    private record struct StoredCell(CellChangedEvent Change, int NeighbourCount);

    private ConfigurationChange? TakeUpdate(int link, int side)
    {
        _pendingBytes -= _pending.Remove((2 * link) + side, out ConfigurationChange? update) ? update.Size : 0;
        return update;
    }

    /// <summary>Records a refusal, and gives the end of its Time To Wait.</summary>
    private long Refuse(ref Link link, int side, LinkEventKind turn)
    {
        context.Turn(ref link, side, turn, message.Cause, message.TimeToWaitS);
        return context.Now + (message.TimeToWaitS * AnalysisSettings.Second);
    }

    /// <summary>8.3.3.3, 8.3.5.3.</summary>
    private void CheckWait(in Link link, int side, long notBefore)
    {
        if (context.Settings.Strict && context.Now < notBefore)
        {
            context.Error(link, side, new ProtocolError(ProtocolErrorKind.EarlyRetry, message.Code));
        }
    }

    private void SetUp(ref Link link, int side, NodeChange kind, LinkEventKind turn)
    {
        ConfigurationChange setup = message.Configuration;
        context.Declare(ref link, side, setup.Node);
        link.IsSetUp[side] = true;
        context.Links.SetServedCells(link, side, []);
        context.Turn(ref link, side, turn);
        SendCells(ref link, side, setup);
        if (!setup.Node.IsNone)
        {
            SendNode(link, side, kind, setup.GroupsAdded);
        }
    }

    private void SendNode(in Link link, int side, NodeChange kind, List<GuGroup> groups) =>
        context.Outbox.Send<NodeChangedEvent, GuGroup>(
            link.Peers[side].Group, context.Now, link.Id, new NodeChangedEvent(link.Peers[side], kind),
                CollectionsMarshal.AsSpan(groups));

    private void SendCells(ref Link link, int side, ConfigurationChange change)
    {
        ReadOnlySpan<Neighbour> neighbours = CollectionsMarshal.AsSpan(change.Neighbours);
        List<CellId>? served = link.IsSetUp[side] ? _served : null;
        served?.Clear();
        served?.AddRange(context.Links.DetailsOf(link).ServedCells[side].AsSpan());
        foreach (CellEntry entry in change.Cells)
        {
            (CellChangedEvent cell, int count) = (EventOf(entry), entry.NeighbourCount);
            NodeId node = link.Peers[side].Declared.IsGnb == cell.Cell.IsNr ? link.Peers[side].Declared : default;
            context.Outbox.Send(cell.Cell.Group, context.Now, link.Id, cell with { Node = node, Route = link.Route },
                neighbours[..count]);
            neighbours = neighbours[count..];
            if (!cell.Cell.IsNr)
            {
                link.Infer(side, cell.Cell);
                served?.Remove(cell.Cell);
                if (cell.Change != CellChange.Deleted && served?.Count < MostServedCells)
                {
                    served.Add(cell.Cell);
                }
            }
        }

        if (served is not null)
        {
            context.Links.SetServedCells(link, side, CollectionsMarshal.AsSpan(served));
        }
    }
}
