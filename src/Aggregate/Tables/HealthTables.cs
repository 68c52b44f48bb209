using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Protocol;
using X2Stream.Aggregate.Rows;
using static X2Stream.Aggregate.Tables.SharedColumns;

namespace X2Stream.Aggregate.Tables;

internal static class HealthTables
{
    public static Table Links { get; } = new(
        "links", "What one link carried in a window.",
        key: "window_start link", owner: "node_a",
        [
            WindowStart,
            Link with { Description =
                "An identifier made from the link's first addresses and ports, or its RNL Header." },
            Column.Node("node_a", "One peer; null until a message tells who it is."),
            Column.Node("node_b", "The other peer."),
            Column.Boolean("inferred_a", "The peer is inferred from the cells in its messages, not declared."),
            Column.Boolean("inferred_b", "The same for the other peer."),
            Column.Text("addresses_a", "The first peer's addresses with their port; null behind a gateway."),
            Column.Text("addresses_b", "The other peer's."),
            Column.Boolean("gateway", "The link runs through an X2 gateway."),
            Column.Label<LinkState>("state", "The state at the end of the window."),
            Column.Int32("messages_a", "The messages that the first peer sent."),
            Column.Int32("messages_b", "The messages that the other peer sent."),
            Column.Int32("undecodable", "Those of both that were undecodable."),
            Column.Int32("setups", "The set-up requests."),
            Column.Int32("setup_failures", "The set-up failures."),
            Column.Int32("resets", "The reset requests."),
            Column.Int32("downs", "How often the association was aborted or shut down."),
            Column.Int32("retransmissions", "The DATA chunks that were sent again."),
            Column.Int32("probe_loss", "The DATA chunks that SACKs acknowledged and the probe never saw."),
            Partial,
        ]);

    public static Table LinkEvents { get; } = new(
        "link_events", "A turn in the life of a link or its association, a gateway registration or an X2 RELEASE.",
        key: "time link sequence", owner: "node",
        [
            Column.Time("time", "When it happened."),
            Link,
            Column.Label<LinkEventKind>("event", "What happened."),
            Column.Node("node", "The sender; for `released`, the eNB that is gone."),
            Column.Node("peer", "The receiver."),
            Column.Cause("cause", "The cause in the message."),
            Column.Int32("time_to_wait_s", "The Time To Wait of a refusal."),
            Column.Int32("sequence", "Counts the link's events, to order those of one instant."),
        ]);

    public static Table ProtocolErrors { get; } = new(
        "protocol_errors", "Like errors from one sender on one link in a window.",
        key: "window_start link side kind message ie_id criticality cause detail", owner: "sender",
        [
            WindowStart,
            Link,
            Column.Label<LinkSide>("side", "The sender, as a peer of `links`."),
            Column.Node("sender", "The sender, where it is known or inferred."),
            Column.Label<ProtocolErrorKind>(
                "kind", "The kind of error. Those from `transfer_syntax` on need `--strict`."),
            Column.Code(
                "message", ErrorCodes.FormatMessage, "The message; for `error_indication`, the one complained of."),
            Column.Int32("ie_id", "The id of the IE concerned."),
            Column.Label<ErrorCriticality>("criticality", "The criticality of that IE, or else of the procedure."),
            Column.Cause("cause", "The cause of an `error_indication`."),
            Column.Code(
                "detail", ErrorCodes.FormatDetail, "Why it is undecodable, or the type of error in the diagnostics."),
            Column.Int32("count", "The errors."),
            Column.Time("first_time", "The time of the first."),
            Partial,
        ]);

    public static Table Gaps { get; } = new(
        "gaps", "A stretch of time for which traffic is known to be missing.",
        key: "start_time reason probe", owner: null,
        [
            Column.Time("start_time", "The last time before the gap."),
            Column.Time("end_time", "The end of the gap, or of its part in one window."),
            Column.Label<GapReason>("reason", "What caused it."),
            Column.Text("probe", "The probe's name, where workers aggregate several."),
        ]);

    public static Table Findings { get; } = new(
        "findings", "A finding opens, or closes. One that is open when a capture ends has no closing row.",
        key: "time finding state", owner: "enb",
        [
            Column.Time("time", "The end of the window that decided it."),
            Column.Code("finding", CodeText.Hex, "The identifier that its two rows share."),
            Column.Label<FindingState>("state", "Whether it opens or closes."),
            Column.Label<FindingKind>("kind", "What is wrong."),
            Column.Label<Severity>("severity", "How much it matters."),
            Column.Time("opened_time", "When it opened."),
            Column.Cell("cell", "The cell concerned, or a relation's source; null for a link."),
            Column.Cell("other_cell", "A relation's target, the other cell of a pair, or the first suspect."),
            Column.Node("enb", "The cell's eNB, or one peer of the link."),
            Column.Node("other_enb", "The other cell's eNB, or the other peer."),
            Column.Text("text", "One plain sentence."),
            Column.Text("evidence", "The figures behind it, as a JSON object."),
        ]);
}
