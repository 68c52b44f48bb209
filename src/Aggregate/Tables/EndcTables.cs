using X2Stream.Aggregate.Endc;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Mobility;
using X2Stream.Aggregate.Rows;
using static X2Stream.Aggregate.Tables.SharedColumns;

namespace X2Stream.Aggregate.Tables;

internal readonly ref struct AdditionRow(ref readonly AdditionEvent addition, long end, NodeId enb)
{
    public readonly ref readonly AdditionEvent Addition = ref addition;
    public readonly long End = end;
    public readonly NodeId Enb = enb;

    public ref readonly Attempt Attempt => ref Addition.Attempt;
}

internal static class EndcTables
{
    private const string Gnb = "The en-gNB; null unless a set-up or an RNL Header named it.";

    public static Table<AdditionRow> SgnbAdditions { get; } = new(
        "sgnb_additions", "One SGNB ADDITION REQUEST and how it ended.",
        key: "end_time start_time anchor_cell menb_ue_id sgnb_ue_id gnb", owner: "enb",
        new Columns<AdditionRow>()
            .Time("start_time", (in r) => r.Attempt.Start, "The time of the request.")
            .Time("end_time", (in r) => r.End, "The time of the message or deadline that ended the attempt.")
            .Cell("anchor_cell", (in r) => r.Attempt.Source,
                "The MeNB Cell ID; null where an early Release 15 eNB leaves it out.")
            .Label<Outcome>("outcome", (in r) => r.Attempt.Outcome,
                "As for a handover; a successful RECONFIGURATION COMPLETE completes it.")
            .Cause("failure_cause", (in r) => r.Attempt.FailureCause,
                "The cause of a `rejected` or `cancelled` attempt.")
            .Node("enb", (in r) => r.Enb, "The master eNB.")
            .Node("gnb", (in r) => r.Addition.Gnb, Gnb)
            .Boolean("conditional", (in r) => r.Attempt.Is(AttemptFlags.Conditional),
                "The request carried CHO or CPA information.")
            .Int64("prepare_us", (in r) => r.Attempt.PrepareTime,
                "From request to acknowledge; null if never acknowledged.")
            .Int64("execute_us", (in r) => r.Attempt.ExecuteTime(r.End),
                "From acknowledge to completion; null unless `completed`.")
            .Int64("menb_ue_id", (in r) => r.Attempt.OldId, "The MeNB UE X2AP ID, plus 4096 times its extension.")
            .Int64("sgnb_ue_id", (in r) => r.Attempt.Is(AttemptFlags.Acknowledged) ? r.Attempt.NewId : null,
                "The SgNB UE X2AP ID; null if never acknowledged.")
            .Boolean("probe_loss", (in r) => r.Attempt.Is(AttemptFlags.ProbeLoss),
                "While it was open, the probe missed DATA from the en-gNB, or after the acknowledge from the master.")
            .Radio());

    public static Table<EventRow<SgnbSessionEvent>> SgnbSessions { get; } = new(
        "sgnb_sessions", "A completed SgNB addition, once it is released.",
        key: "closed_time start_time anchor_cell menb_ue_id sgnb_ue_id link", owner: "enb",
        new Columns<EventRow<SgnbSessionEvent>>()
            .Time("start_time", (in r) => r.Event.Start, "The time of the addition's completion.")
            .Time("end_time", (in r) => r.Event.End,
                "The time of the first SGNB RELEASE REQUEST or REQUIRED; without one, of the UE CONTEXT RELEASE.")
            .Cell("anchor_cell", (in r) => r.Event.Anchor, "As in `sgnb_additions`.")
            .Cause("release_cause", (in r) => r.Event.ReleaseCause, "The cause of that release.")
            .Boolean("dropped", (in r) => r.Event.IsDropped, "The cause tells of a failure.")
            .Int64("uplink_octets", (in r) => r.Event.Usage?.Uplink,
                "The NR data of all its bearers, as reported up to `closed_time`; null without a report.")
            .Int64("downlink_octets", (in r) => r.Event.Usage?.Downlink, "The same in the downlink.")
            .Label("released_by", (in r) => r.Event.ReleasedBy,
                "Who sent the release; null without one, as after a change of SgNB.")
            .Time("closed_time", (in r) => r.Time,
                "The time of its UE CONTEXT RELEASE, which is waited for up to `--execute-timeout`.")
            .Node("enb", (in r) => r.Names.NodeOf(new Peer(r.Event.Sender, r.Event.Anchor)), "The master eNB.")
            .Node("gnb", (in r) => r.Event.Gnb, Gnb)
            .Link((in r) => r.Link)
            .Int64("menb_ue_id", (in r) => r.Event.MenbId, "As in `sgnb_additions`.")
            .Int64("sgnb_ue_id", (in r) => r.Event.SgnbId, "As in `sgnb_additions`.")
            .Boolean("probe_loss", (in r) => r.Event.HasProbeLoss,
                "Meanwhile the probe may have missed a message of the en-gNB, so the octets may be too few.")
            .Text("cell_name", (in r) => r.Names.NameOf(r.Event.Anchor), CellName));

    public static Table<WindowRow<Anchoring, KpiFigures>> SgnbKpi { get; } = new(
        "sgnb_kpi", "The SgNB additions of one anchor cell and en-gNB that ended in a window.",
        key: "window_start anchor_cell link gnb", owner: "anchor_cell",
        ByWindow<Anchoring, KpiFigures>()
            .Cell("anchor_cell", (in r) => r.Key.Anchor, "As in `sgnb_additions`.")
            .Link((in r) => r.Key.Link,
                "The link to the en-gNB, which tells en-gNBs apart where their IDs are unknown.")
            .Node("gnb", (in r) => r.Key.Gnb, Gnb)
            .Kpi()
            .Text("cell_name", (in r) => r.Names.NameOf(r.Key.Anchor), CellName)
            .Partial());

    public static Table<WindowRow<ProcedureKey, ProcedureCount>> SgnbProcedures { get; } = new(
        "sgnb_procedures", "The SgNB modifications, changes or releases of a window and link that share a cause.",
        key: "window_start link procedure cause", owner: "enb",
        ByWindow<ProcedureKey, ProcedureCount>()
            .Link((in r) => r.Key.Link)
            .Node("enb", (in r) => r.Names.NodeOf(r.Sums.Enb), "The master eNB, where it is known or inferred.")
            .Node("gnb", (in r) => r.Sums.Gnb, Gnb)
            .Label<SgnbProcedure>("procedure", (in r) => r.Key.Procedure, "What was asked for, or refused.")
            .Cause("cause", (in r) => r.Key.Cause, "The cause in the message.")
            .Boolean("abnormal", (in r) => AbnormalCauses.Include(r.Key.Procedure, r.Key.Cause),
                "A refusal, or a cause that tells of a failure.")
            .Int32("count", (in r) => r.Sums.Messages, "The messages.")
            .Partial());
}
