using X2Stream.Aggregate.Rows;
using static X2Stream.Aggregate.Tables.SharedColumns;

namespace X2Stream.Aggregate.Tables;

internal static class EndcTables
{
    private static readonly Column Gnb =
        Column.Node("gnb", "The en-gNB; null unless a set-up or an RNL Header named it.");

    public static Table SgnbAdditions { get; } = new(
        "sgnb_additions", "One SGNB ADDITION REQUEST and how it ended.",
        key: "end_time start_time anchor_cell menb_ue_id sgnb_ue_id gnb", owner: "enb",
        [
            Column.Time("start_time", "The time of the request."),
            Column.Time("end_time", "The time of the message or deadline that ended the attempt."),
            Column.Cell("anchor_cell", "The MeNB Cell ID; null where an early Release 15 eNB leaves it out."),
            Column.Label<Outcome>("outcome", "As for a handover; a successful RECONFIGURATION COMPLETE completes it."),
            Column.Cause("failure_cause", "The cause of a `rejected` or `cancelled` attempt."),
            Column.Node("enb", "The master eNB."),
            Gnb,
            Column.Boolean("conditional", "The request carried CHO or CPA information."),
            Column.Int64("prepare_us", "From request to acknowledge; null if never acknowledged."),
            Column.Int64("execute_us", "From acknowledge to completion; null unless `completed`."),
            Column.Int64("menb_ue_id", "The MeNB UE X2AP ID, plus 4096 times its extension."),
            Column.Int64("sgnb_ue_id", "The SgNB UE X2AP ID; null if never acknowledged."),
            Column.Boolean(
                "probe_loss",
                "While it was open, the probe missed DATA from the en-gNB, or after the acknowledge from the master."),
        ]);

    public static Table SgnbKpi { get; } = new(
        "sgnb_kpi", "The SgNB additions of one anchor cell and en-gNB that ended in a window.",
        key: "window_start anchor_cell link gnb", owner: "anchor_cell",
        [
            WindowStart,
            Column.Cell("anchor_cell", "As in `sgnb_additions`."),
            Link with { Description =
                "The link to the en-gNB, which tells en-gNBs apart where their IDs are unknown." },
            Gnb,
            .. Kpi(),
            CellName,
            Partial,
        ]);

    public static Table SgnbProcedures { get; } = new(
        "sgnb_procedures", "The SgNB modifications, changes or releases of a window and link that share a cause.",
        key: "window_start link procedure cause", owner: "enb",
        [
            WindowStart,
            Link,
            Column.Node("enb", "The master eNB, where it is known or inferred."),
            Gnb,
            Column.Label<SgnbProcedure>("procedure", "What was asked for, or refused."),
            Column.Cause("cause", "The cause in the message."),
            Column.Boolean("abnormal", "A refusal, or a cause that tells of a failure."),
            Column.Int32("count", "The messages."),
            Partial,
        ]);
}
