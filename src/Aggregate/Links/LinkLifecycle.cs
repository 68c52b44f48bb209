using System.Runtime.InteropServices;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;
using X2Stream.Decode.Readers;

namespace X2Stream.Aggregate.Links;

/// <summary>
/// Follows set-up, reset, configuration update and removal (8.3, 8.7.1 to 8.7.3). Methods take the sender's side.
/// </summary>
internal sealed class LinkLifecycle(LinkContext context, OpenAttempts attempts, Message message)
{
    private ReadOnlySpan<byte> TnlInfo => CollectionsMarshal.AsSpan(message.TnlInfo);

    public bool RequestSetup(ref Link link, int side, NodeChange kind)
    {
        // A set-up resets the interface, as a RESET REQUEST does (8.3.3.1).
        attempts.EndAll(ref link, Outcome.Aborted);
        DropUpdates(link);
        link.Traffic.Setups++;
        link.State = LinkState.SettingUp;
        SetUp(ref link, side, kind, LinkEventKind.SetupRequested);
        CheckWait(link, side, context.Links.FindDetails(link)?.NoSetupBefore[side] ?? long.MinValue);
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
        DropUpdates(link);
        return Interrupt(ref link, side, LinkEventKind.Reset, link.State, message.Cause);
    }

    /// <summary>Ends every open attempt of the link.</summary>
    public bool Interrupt(ref Link link, int side, LinkEventKind change, LinkState state, Cause cause = default)
    {
        attempts.EndAll(ref link, Outcome.Aborted);
        link.State = state;
        context.SendChange(ref link, side, change, cause);
        if (change != LinkEventKind.Reset)
        {
            foreach (Peer peer in link.Peers)
            {
                context.Events.Send(peer.Group, context.Now, link.Id, new LinkDownEvent(peer, link.Route));
            }
        }

        return true;
    }

    public bool RequestUpdate(ref Link link, int side)
    {
        CheckWait(link, side, context.Links.FindDetails(link)?.NoUpdateBefore[side] ?? long.MinValue);
        bool fits = context.Memory.Admits(link.Origin, Counter.PendingUpdateLimit);
        context.Links.SwapUpdate(link, side, fits ? message.Configuration.Copy() : null);
        return true;
    }

    public bool AcceptUpdate(ref Link link, int side)
    {
        ConfigurationChange? update = context.Links.SwapUpdate(link, side ^ 1, null);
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
        context.Links.SwapUpdate(link, side ^ 1, null);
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

    public void DropUpdates(in Link link)
    {
        context.Links.SwapUpdate(link, 0, null);
        context.Links.SwapUpdate(link, 1, null);
    }

    /// <summary>Records a refusal, and gives the end of its Time To Wait.</summary>
    private long Refuse(ref Link link, int side, LinkEventKind change)
    {
        context.SendChange(ref link, side, change, message.Cause, message.TimeToWaitS, TnlInfo);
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

    private void SetUp(ref Link link, int side, NodeChange kind, LinkEventKind change)
    {
        ConfigurationChange setup = message.Configuration;
        context.Declare(ref link, side, setup.Node);
        link.IsSetUp[side] = true;
        context.Links.Cells.Clear(ref link, side);
        context.SendChange(ref link, side, change, tnlInfo: TnlInfo);
        SendCells(ref link, side, setup);
        if (!setup.Node.IsNone)
        {
            SendNode(link, side, kind, setup.GroupsAdded);
        }
    }

    private void SendNode(in Link link, int side, NodeChange kind, List<GuGroup> groups) =>
        context.Events.Send<NodeChangedEvent, GuGroup>(
            link.Peers[side].Group, context.Now, link.Id, new NodeChangedEvent(link.Peers[side], kind),
                CollectionsMarshal.AsSpan(groups));

    private void SendCells(ref Link link, int side, ConfigurationChange change)
    {
        ReadOnlySpan<Neighbour> neighbours = CollectionsMarshal.AsSpan(change.Neighbours);
        foreach (CellEntry entry in change.Cells)
        {
            NodeId node = link.Peers[side].Declared.IsGnb == entry.Cell.IsNr ? link.Peers[side].Declared : default;
            var changed = new CellChangedEvent { Entry = entry, Node = node, Route = link.Route };
            context.Events.Send(entry.Cell.Group, context.Now, link.Id, changed, neighbours[..entry.NeighbourCount]);
            neighbours = neighbours[entry.NeighbourCount..];
            link.Infer(side, entry.Cell.IsNr ? default : entry.Cell);
            if (link.IsSetUp[side] && !entry.Cell.IsNr && !context.Links.Cells.TryApply(ref link, side, entry))
            {
                // A part of the list would be taken for all of it.
                context.Links.Cells.Clear(ref link, side);
                link.IsSetUp[side] = false;
            }
        }
    }
}
