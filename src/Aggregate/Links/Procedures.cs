using System.Runtime.InteropServices;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;
using X2Stream.Decode.Readers;
using static X2Stream.Decode.X2ap.MessageType;

namespace X2Stream.Aggregate.Links;

/// <summary>Gives each decoded message to the procedure that it belongs to.</summary>
internal sealed class Procedures(
    LinkContext context, OpenAttempts attempts, SgnbSessions sessions, MobilityChanges changes, LinkLifecycle lifecycle,
    Message message)
{
    private readonly HandoverMatcher _handovers = new(context, attempts, message);
    private readonly AdditionMatcher _additions = new(context, attempts, sessions, message);
    private readonly ReportSender _reports = new(context, message);

    /// <summary>Handles a message from a side, and gives its fate.</summary>
    public Counter Handle(ref Link link, int sender)
    {
        int receiver = sender ^ 1;
        if (message.Type is not (LoadInformation or ResourceStatusUpdate))
        {
            _reports.Interrupt();
        }

        bool? matched = message.Type switch
        {
            HandoverRequest => _handovers.Request(ref link, sender),
            HandoverRequestAcknowledge => _handovers.Acknowledge(link, receiver),
            HandoverPreparationFailure => _handovers.Reject(link, receiver),
            HandoverCancel => _handovers.Cancel(link, sender, byTarget: false),
            ConditionalHandoverCancel => _handovers.Cancel(link, receiver, byTarget: true),
            SNStatusTransfer or EarlyStatusTransfer when !message.Ids.HasSgnb =>
                _handovers.TransferStatus(link, sender, message.Type == EarlyStatusTransfer),
            UEContextRelease when message.Ids.HasSgnb => _additions.ReleaseContext(link, sender) ? true : null,
            UEContextRelease or HandoverSuccess => _handovers.Complete(link, receiver),
            RetrieveUEContextResponse => SkipRelease(link, sender, message.Ids.Old, message.Ids.New),
            SeNBAdditionRequestAcknowledge or SeNBReleaseRequired
                or SeNBReleaseRequest when message.Ids.HasSenb =>
                SkipRelease(link, message.Type == SeNBReleaseRequest ? receiver : sender, message.Ids.Senb,
                    message.Ids.Menb),

            SgNBAdditionRequest => _additions.Request(ref link, sender),
            SgNBAdditionRequestAcknowledge => _additions.Acknowledge(link, receiver),
            SgNBAdditionRequestReject => _additions.Reject(link, receiver),
            SgNBReconfigurationComplete => _additions.Reconfigure(link, sender),
            SgNBReleaseRequest => _additions.Release(link, sender, SgnbProcedure.ReleaseByMenb),
            SgNBReleaseRequired => _additions.Release(link, receiver, SgnbProcedure.ReleaseBySgnb),
            SgNBReleaseRequestReject => _additions.RefuseRelease(link, receiver),
            SgNBModificationRequest => _additions.Count(link, sender, SgnbProcedure.ModificationByMenb),
            SgNBModificationRequired => _additions.Count(link, receiver, SgnbProcedure.ModificationBySgnb),
            SgNBModificationRequestReject => _additions.Count(link, receiver, SgnbProcedure.ModificationRefused),
            SgNBModificationRefuse => _additions.Count(link, sender, SgnbProcedure.ModificationRefused),
            SgNBChangeRequired => _additions.Count(link, receiver, SgnbProcedure.Change),
            SgNBChangeRefuse => _additions.Count(link, sender, SgnbProcedure.ChangeRefused),
            SecondaryRATDataUsageReport => sessions.AddUsage(link, receiver),
            ENDCPartialResetRequired => _additions.ResetPartly(link),

            LoadInformation => _reports.SendInterference(ref link, sender),
            ResourceStatusUpdate => _reports.SendLoads(ref link, sender),
            RLFIndication or HandoverReport => SendFailure(ref link, sender),
            RetrieveUEContextRequest when message.Failure.Pci >= 0 => SendFailure(ref link, sender),
            MobilityChangeRequest => changes.Request(ref link, sender),
            MobilityChangeAcknowledge => changes.Answer(link, sender, ChangeOutcome.Accepted),
            MobilityChangeFailure => changes.Answer(link, sender, ChangeOutcome.Refused),
            ResourceStatusFailure or ENDCResourceStatusFailure => SendRefusal(ref link, sender),
            ResourceStatusResponse when message.StatusRefusal.CellCount > 0 => SendRefusal(ref link, sender),

            X2SetupRequest => lifecycle.RequestSetup(ref link, sender, NodeChange.CompleteSetup),
            ENDCX2SetupRequest => lifecycle.RequestSetup(ref link, sender, NodeChange.EndcSetup),
            X2SetupResponse => lifecycle.AcceptSetup(ref link, sender, NodeChange.CompleteSetup),
            ENDCX2SetupResponse => lifecycle.AcceptSetup(ref link, sender, NodeChange.EndcSetup),
            X2SetupFailure or ENDCX2SetupFailure => lifecycle.RefuseSetup(ref link, sender),
            ResetRequest => lifecycle.Reset(ref link, sender),
            X2RemovalResponse or ENDCX2RemovalResponse =>
                lifecycle.Interrupt(ref link, sender, LinkEventKind.Removed, LinkState.Removed),
            ENBConfigurationUpdate or ENDCConfigurationUpdate => lifecycle.RequestUpdate(ref link, sender),
            ENBConfigurationUpdateAcknowledge or ENDCConfigurationUpdateAcknowledge =>
                lifecycle.AcceptUpdate(ref link, sender),
            ENBConfigurationUpdateFailure or ENDCConfigurationUpdateFailure => lifecycle.RefuseUpdate(ref link, sender),
            CellActivationResponse or ENDCCellActivationResponse =>
                lifecycle.Apply(ref link, sender, message.Configuration),
            X2Release => Release(ref link, receiver),
            ErrorIndication => IndicateError(link, sender),
            PrivateMessage => true,
            _ => null,
        };
        return matched switch
        {
            true => Counter.Analysed,
            false => Counter.Unmatched,
            _ => message.Type == Unknown ? Counter.UnknownProcedure : Counter.NotNeeded,
        };
    }

    private bool? SkipRelease(in Link link, int source, uint oldId, uint newId)
    {
        _handovers.SkipRelease(link, source, oldId, newId);
        return null;
    }

    /// <summary>A HANDOVER REPORT goes to the source, and the others come from where the UE came back.</summary>
    private bool SendFailure(ref Link link, int sender)
    {
        FailureInfo info = message.Failure;
        if (info.Kind == MobilityFailureKind.ContextRetrieval && link.Peers[sender].Plmn is { } plmn)
        {
            info.Reestablishment = CellId.Eutran(plmn, message.NewEci);
        }

        link.Infer(info.IsReport ? sender ^ 1 : sender, info.IsReport ? info.Source : info.Reestablishment);
        PeerCell back = context.Links.Cells.Find(link, sender, info.Reestablishment);
        var failure = new MobilityFailureEvent
        {
            Info = info,
            Receiver = link.Peers[sender ^ 1],
            ReestablishmentEarfcn = back.Cell.IsNone ? -1 : back.Earfcn,
        };
        CellId owner = info.IsReport ? info.Source : info.Report.FailedCell;

        // The RLF report in a HANDOVER REPORT is a copy of the one in the RLF INDICATION before it (9.1.2.19).
        ReadOnlySpan<HeardCell> heard = info.IsReport ? [] : CollectionsMarshal.AsSpan(message.Heard);
        context.Events.Send(owner.IsNone ? failure.Receiver.Group : owner.Group, context.Now, link.Id, failure, heard);
        if (info.IsReport)
        {
            context.Events.Send(info.Failure.Group, context.Now, link.Id, new HandoverReportedEvent(info.Failure));
        }

        return true;
    }

    private bool SendRefusal(ref Link link, int sender)
    {
        link.Infer(sender, message.StatusRefusal.Cell);
        var refusal = new StatusRefusalEvent(message.StatusRefusal, link.Peers[sender], link.Peers[sender ^ 1]);
        context.Events.Send(link.Group, context.Now, link.Id, refusal);
        return true;
    }

    private bool Release(ref Link link, int receiver)
    {
        var gone = new Peer(message.Configuration.Node, default);
        context.SendChange(
            ref link, new() { Node = gone, Other = link.Peers[receiver], Change = LinkEventKind.Released });
        return true;
    }

    private bool IndicateError(in Link link, int sender)
    {
        // Where both sides have an attempt with that ID, the error more likely answers the receiver's request.
        if (message.Ids.HasOld && !_handovers.NoteError(link, sender ^ 1))
        {
            _handovers.NoteError(link, sender);
        }

        if (!message.Errors.Exists(error => error.Kind == ProtocolErrorKind.ErrorIndication))
        {
            message.Errors.Add(new ProtocolError(ProtocolErrorKind.ErrorIndication));
        }

        foreach (ref ProtocolError error in CollectionsMarshal.AsSpan(message.Errors))
        {
            error = error.Kind == ProtocolErrorKind.ErrorIndication
                ? error with { Cause = message.Cause }
                : error;
        }

        return true;
    }
}
