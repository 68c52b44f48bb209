using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Protocol;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Topology;
using static X2Stream.Aggregate.Tables.SharedColumns;

namespace X2Stream.Aggregate.Tables;

/// <summary>A link's identifier, and each side's addresses as text.</summary>
internal readonly record struct LinkEnds(long Link, string? AddressesA, string? AddressesB);

internal readonly record struct LinkEventRow(long Time, long Link, LinkChangeEvent Event, string? TnlInfo, Names Names);

internal readonly record struct GapRow(
    long Start, long? End, GapReason Reason, string? Probe = null, int? Partition = null);

internal static partial class HealthTables
{
    public static Table<WindowRow<LinkEnds, LinkWindowEvent>> Links { get; } = new(
        "links", "What one link carried in a window.",
        key: "window_start link", owner: "node_a",
        ByWindow<LinkEnds, LinkWindowEvent>()
            .Link((in r) => r.Key.Link,
                "An identifier made from the link's first addresses and ports, or its RNL Header.")
            .Node("node_a", (in r) => r.Names.NodeOf(r.Sums.Peers[0]),
                "One peer; null until a message tells who it is.")
            .Node("node_b", (in r) => r.Names.NodeOf(r.Sums.Peers[1]), "The other peer.")
            .Boolean("inferred_a", (in r) => r.Sums.Peers[0].IsInferred,
                "The peer is inferred from the cells in its messages, not declared.")
            .Boolean("inferred_b", (in r) => r.Sums.Peers[1].IsInferred, "The same for the other peer.")
            .Text("addresses_a", (in r) => r.Key.AddressesA,
                "The first peer's addresses with their port; null behind a gateway.")
            .Text("addresses_b", (in r) => r.Key.AddressesB, "The other peer's.")
            .Boolean("gateway", (in r) => r.Key.AddressesA is null, "The link runs through an X2 gateway.")
            .Label<LinkState>("state", (in r) => r.Sums.State, "The state at the end of the window.")
            .Int32("messages_a", (in r) => r.Sums.Traffic.Messages[0], "The messages that the first peer sent.")
            .Int32("messages_b", (in r) => r.Sums.Traffic.Messages[1], "The messages that the other peer sent.")
            .Int32("undecodable", (in r) => r.Sums.Traffic.Undecodable, "Those of both that were undecodable.")
            .Int32("setups", (in r) => r.Sums.Traffic.Setups, "The set-up requests.")
            .Int32("setup_failures", (in r) => r.Sums.Traffic.SetupFailures, "The set-up failures.")
            .Int32("resets", (in r) => r.Sums.Traffic.Resets, "The reset requests.")
            .Int32("downs", (in r) => r.Sums.Traffic.Downs, "How often the association was aborted or shut down.")
            .Int32("retransmissions", (in r) => r.Sums.Traffic.Retransmissions, "The DATA chunks that were sent again.")
            .Int32("probe_loss", (in r) => r.Sums.Traffic.ProbeLoss,
                "The DATA chunks that SACKs acknowledged and the probe never saw.")
            .Partial()
            .Boolean("one_sided", (in r) => r.Sums.IsOneSided,
                "The probe has seen no packet from one peer, so the link's attempts are `unknown`."));

    public static Table<LinkEventRow> LinkEvents { get; } = new(
        "link_events", "A change in the life of a link or its association, a gateway registration or an X2 RELEASE.",
        key: "time link sequence", owner: "node",
        new Columns<LinkEventRow>()
            .Time("time", (in r) => r.Time, "When it happened.")
            .Link((in r) => r.Link)
            .Label<LinkEventKind>("event", (in r) => r.Event.Change, "What happened.")
            .Node("node", (in r) => r.Names.NodeOf(r.Event.Node), "The sender; for `released`, the eNB that is gone.")
            .Node("peer", (in r) => r.Names.NodeOf(r.Event.Other), "The receiver.")
            .Cause("cause", (in r) => r.Event.Cause, "The cause in the message.")
            .Int32("time_to_wait_s", (in r) => r.Event.TimeToWaitS == 0 ? null : r.Event.TimeToWaitS,
                "The Time To Wait of a refusal.")
            .Int32("sequence", (in r) => r.Event.Sequence, "Counts the link's events, to order those of one instant.")
            .Text("tnl_configuration_info", (in r) => r.TnlInfo,
                "In hex, up to 1,024 octets, where `--ie` binds `x2-tnl-configuration-info`."));

    public static Table<WindowRow<ErrorKey, ErrorCount>> ProtocolErrors { get; } = new(
        "protocol_errors", "Like errors from one sender on one link in a window.",
        key: "window_start link side kind message ie_id criticality cause detail", owner: "sender",
        ByWindow<ErrorKey, ErrorCount>()
            .Link((in r) => r.Key.Link)
            .Label<LinkSide>("side", (in r) => (LinkSide)r.Key.Side, "The sender, as a peer of `links`.")
            .Node("sender", (in r) => r.Names.NodeOf(r.Sums.Sender), "The sender, where it is known or inferred.")
            .Label<ProtocolErrorKind>("kind", (in r) => r.Key.Kind,
                "The kind of error. Those from `transfer_syntax` on need `--strict`.")
            .Code("message", ErrorCodes.FormatMessage, (in r) => r.Key.Message < 0 ? null : r.Key.Message,
                "The message; for `error_indication`, the one complained of.")
            .Optional("ie_id", (in r) => r.Key.IeId, "The id of the IE concerned.")
            .Label<ErrorCriticality>("criticality",
                (in r) => r.Key.Criticality < 0 ? null : (ErrorCriticality)r.Key.Criticality,
                "The criticality of that IE, or else of the procedure.")
            .Cause("cause", (in r) => r.Key.Cause, "The cause of an `error_indication`.")
            .Code("detail", ErrorCodes.FormatDetail, (in r) => r.Key.Detail < 0 ? null : r.Key.Detail,
                "Why it is undecodable, or the type of error in the diagnostics.")
            .Int32("count", (in r) => r.Sums.Count, "The errors.")
            .Time("first_time", (in r) => r.Sums.FirstTime, "The time of the first.")
            .Partial());

    public static Table<GapRow> Gaps { get; } = new(
        "gaps", "A stretch of time for which traffic is known to be missing.",
        key: "start_time reason probe partition", owner: null,
        new Columns<GapRow>()
            .Time("start_time", (in r) => r.Start, "The last time before the gap.")
            .Time("end_time", (in r) => r.End, "The end of the gap, or of its part in one window.")
            .Label<GapReason>("reason", (in r) => r.Reason, "What caused it.")
            .Text("probe", (in r) => r.Probe, "The probe's name, where workers aggregate several.")
            .Int32("partition", (in r) => r.Partition,
                "The Kafka partition in which a worker found it. Null where all traffic shares it."));
}
