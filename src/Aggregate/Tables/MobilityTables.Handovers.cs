using System.Numerics;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Mobility;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Topology;

namespace X2Stream.Aggregate.Tables;

internal readonly ref struct HandoverRow(
    ref readonly HandoverEvent handover, long end, NodeId sourceEnb, NodeId targetEnb, Names names)
{
    public readonly ref readonly HandoverEvent Handover = ref handover;
    public readonly long End = end;
    public readonly NodeId SourceEnb = sourceEnb, TargetEnb = targetEnb;
    public readonly Names Names = names;

    public ref readonly Attempt Attempt => ref Handover.Attempt;

    public ref readonly HandoverRequestInfo Request => ref Handover.Request;

    public ref readonly HandoverAckInfo Ack => ref Handover.Ack;

    public bool HasAmbr => (Request.DownlinkAmbr | Request.UplinkAmbr) != 0;

    public bool IsAcknowledged => Attempt.Is(AttemptFlags.Acknowledged);
}

internal static partial class MobilityTables
{
    public static Table<HandoverRow> Handovers { get; } = new(
        "handovers", "One HANDOVER REQUEST and how it ended.",
        key: "end_time start_time source_enb target_cell old_ue_id", owner: "source_enb",
        new Columns<HandoverRow>()
            .Time("start_time", (in r) => r.Attempt.Start, "The time of the request.")
            .Time("end_time", (in r) => r.End, "The time of the message or deadline that ended the attempt.")
            .Cell("source_cell", (in r) => r.Attempt.Source,
                "The first entry of UE History Information; null where it cannot be the source.")
            .Cell("target_cell", (in r) => r.Request.Target, "The requested cell.")
            .Node("source_enb", (in r) => r.SourceEnb, "The eNB that sent the request.")
            .Node("target_enb", (in r) => r.TargetEnb, "The target cell's eNB.")
            .Label<Outcome>("outcome", (in r) => r.Attempt.Outcome, "How the attempt ended.")
            .Cause("failure_cause", (in r) => r.Attempt.FailureCause,
                "The cause of a `rejected` or `cancelled` attempt.")
            .Int64("prepare_us", (in r) => r.Attempt.PrepareTime,
                "From request to acknowledge; null if never acknowledged.")
            .Int64("execute_us", (in r) => r.Attempt.ExecuteTime(r.End),
                "From acknowledge to completion; null unless `completed`.")
            .Boolean("ping_pong",
                (in r) => r.Attempt.Outcome == Outcome.Completed && r.Attempt.Is(AttemptFlags.ReturnsQuickly),
                "It completed, back to the cell before, after a stay of at most `--ping-pong`.")
            .Boolean("conditional", (in r) => r.Attempt.Is(AttemptFlags.Conditional),
                "The request carried CHO information.")
            .Cause("request_cause", (in r) => r.Request.Cause, "Why the source asked.")
            .Int64("old_ue_id", (in r) => r.Attempt.OldId, "The Old eNB UE X2AP ID, plus 4096 times its extension.")
            .Int64("new_ue_id", (in r) => r.IsAcknowledged ? r.Attempt.NewId : null,
                "The New eNB UE X2AP ID, likewise; null if never acknowledged.")
            .Int64("mme_ue_s1ap_id", (in r) => r.Request.S1apId, "The MME UE S1AP ID.")
            .Int32("bearers_requested", (in r) => r.Request.BearerCount, "The E-RABs in the request.")
            .Int32("bearers_admitted", (in r) => r.IsAcknowledged ? r.Ack.BearerCount : null,
                "The E-RABs admitted; null if never acknowledged.")
            .List("qcis_requested", (in r, room) => QcisOf(r.Handover, leftOut: 0, room),
                "The QCI of each requested E-RAB, by E-RAB ID.")
            .List("qcis_refused", (in r, room) => r.IsAcknowledged ? QcisOf(r.Handover, r.Ack.Bearers, room) : [],
                "The QCI of each that the acknowledge did not admit.")
            .Cause("bearer_refusal_cause", (in r) => r.Ack.RefusalCause,
                "The cause for the first E-RAB not admitted.")
            .Label("daps", (in r) => DapsOf(r.Handover),
                "Null without a DAPS request; `accepted` if the target accepted it for any E-RAB.")
            .Boolean("status_transfer", (in r) => r.Attempt.Is(AttemptFlags.StatusTransfer),
                "An SN STATUS TRANSFER or EARLY STATUS TRANSFER was seen.")
            .Code("encryption_algorithms", Algorithms.FormatEncryption, (in r) => r.Request.EncryptionAlgorithms,
                "What the UE supports, as `EEA0 EEA1 EEA2`.")
            .Code("integrity_algorithms", Algorithms.FormatIntegrity, (in r) => r.Request.IntegrityAlgorithms,
                "What the UE supports, as `EIA0 EIA1 EIA2`.")
            .Boolean("probe_loss", (in r) => r.Attempt.Is(AttemptFlags.ProbeLoss),
                "While it was open, a SACK showed that the probe missed DATA from the target.")
            .Text("source_name", (in r) => r.Names.NameOf(r.Attempt.Source), SharedColumns.SourceName)
            .Text("target_name", (in r) => r.Names.NameOf(r.Request.Target), SharedColumns.TargetName)
            .Boolean("trace_activation", (in r) => r.Request.ActivatesTrace, "The request hands on a trace of the UE.")
            .Int32("forwarding_proposed", (in r) => r.Request.ForwardedCount,
                "The E-RABs for which the source proposed to forward downlink data.")
            .Int32("forwarding_accepted", (in r) => r.IsAcknowledged ? r.Ack.DownlinkTunnels : null,
                "The E-RABs for which the target gave a tunnel for it; null if never acknowledged.")
            .Int32("ul_forwarding_requested", (in r) => r.IsAcknowledged ? r.Ack.UplinkTunnels : null,
                "The E-RABs for which the target asked for uplink data too; null if never acknowledged.")
            .Code("serving_plmn", Plmn.Format, (in r) => r.Request.ServingPlmn?.Octets,
                "That of the Handover Restriction List, as `MCC-MNC`; null without a list.")
            .Boolean("target_forbidden", (in r) => r.Handover.IsTargetForbidden,
                "That list forbids the target's PLMNs or tracking area. Null without a list, or where it takes the "
                + "target's set-up to tell and none was seen on this link.")
            .Int64("ambr_dl_bps", (in r) => r.HasAmbr ? r.Request.DownlinkAmbr : null,
                "The UE's aggregate maximum bit rate in the downlink.")
            .Int64("ambr_ul_bps", (in r) => r.HasAmbr ? r.Request.UplinkAmbr : null, "The same in the uplink.")
            .Cause("error_cause", (in r) => r.Handover.ErrorCause,
                "The cause of the first ERROR INDICATION that named the attempt while it was open.")
            .Radio());

    private static Daps? DapsOf(in HandoverEvent handover) =>
        !handover.Request.AsksDaps ? null
        : handover.Ack.AcceptsDaps ? Daps.Accepted
        : handover.Ack.AnswersDaps ? Daps.NotAccepted
        : Daps.Requested;

    /// <summary>The QCIs of the requested E-RABs, but for those whose bits are left out.</summary>
    private static Span<int> QcisOf(in HandoverEvent handover, int leftOut, Span<int> qcis)
    {
        int count = 0;
        for (int bearers = handover.Request.Bearers & ~leftOut; bearers != 0; bearers &= bearers - 1)
        {
            qcis[count++] = handover.Request.Qcis[BitOperations.TrailingZeroCount(bearers)];
        }

        return qcis[..count];
    }
}
