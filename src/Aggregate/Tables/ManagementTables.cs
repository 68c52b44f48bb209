using System.Text;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Topology;

namespace X2Stream.Aggregate.Tables;

/// <summary>A row that is one event.</summary>
internal readonly record struct EventRow<T>(long Time, long Link, T Event, Names Names);

/// <summary>What eNBs ask of each other, apart from any UE.</summary>
internal static class ManagementTables
{
    /// <summary>The bits of Report Characteristics (9.1.2.11), from the first.</summary>
    private static readonly string[] Measurements =
        ["prb", "transport", "hardware", "capacity", "abs", "rsrp", "csi", "aggregated_capacity"];

    public static Table<EventRow<MobilityChangeEvent>> MobilityChanges { get; } = new(
        "mobility_changes", "One MOBILITY CHANGE REQUEST and its answer. A positive change makes handovers later.",
        key: "end_time start_time cell neighbour_cell link", owner: "cell",
        new Columns<EventRow<MobilityChangeEvent>>()
            .Time("start_time", (in r) => r.Event.Start, "The time of the request.")
            .Time("end_time", (in r) => r.Time, "The time of the answer, or of the deadline.")
            .Link((in r) => r.Link)
            .Cell("cell", (in r) => r.Event.Request.Cell, "The cell that asks.")
            .Cell("neighbour_cell", (in r) => r.Event.Request.Neighbour, "The cell that is asked.")
            .Real("proposed_change_db", (in r) => r.Event.Request.ProposedChange / 2.0,
                "The change asked of the neighbour's handover trigger.")
            .Real("own_change_db", (in r) => r.Event.Request.OwnChange / 2.0,
                "The change of the cell's own trigger, if it tells one.")
            .Cause("request_cause", (in r) => r.Event.Request.Cause, "Why it asks.")
            .Label<ChangeOutcome>("outcome", (in r) => r.Event.Outcome,
                "`timeout` after `--prepare-timeout` or a new request; `unknown` where an answer may have been missed.")
            .Cause("failure_cause", (in r) => r.Event.FailureCause, "The cause of a refusal.")
            .Real("lowest_change_db", (in r) => r.Event.AcceptedRange?.Lowest / 2.0,
                "The lowest change that a refusal says it would accept.")
            .Real("highest_change_db", (in r) => r.Event.AcceptedRange?.Highest / 2.0, "The highest.")
            .Text("cell_name", (in r) => r.Names.NameOf(r.Event.Request.Cell), SharedColumns.CellName)
            .Text("neighbour_name", (in r) => r.Names.NameOf(r.Event.Request.Neighbour), "The neighbour's."));

    public static Table<EventRow<InvokeEvent>> InvokeIndications { get; } = new(
        "invoke_indications", "A cell's request, in LOAD INFORMATION, that the peer send it some information.",
        key: "time cell link indication", owner: "cell",
        new Columns<EventRow<InvokeEvent>>()
            .Time("time", (in r) => r.Time, "The time of the message.")
            .Link((in r) => r.Link)
            .Cell("cell", (in r) => r.Event.Cell, "The cell that asks.")
            .Node("peer", (in r) => r.Names.NodeOf(r.Event.Receiver), "The receiver, where it is known or inferred.")
            .Label<Invoked>("indication", (in r) => r.Event.Asked, "What it asks for; `other` is of a later release.")
            .Text("cell_name", (in r) => r.Names.NameOf(r.Event.Cell), SharedColumns.CellName));

    public static Table<EventRow<StatusRefusalEvent>> StatusRefusals { get; } = new(
        "resource_status_refusals", "A RESOURCE STATUS REQUEST, of X2 or EN-DC, refused as a whole or in part.",
        key: "time link node measurement_id", owner: "node",
        new Columns<EventRow<StatusRefusalEvent>>()
            .Time("time", (in r) => r.Time, "The time of the answer.")
            .Link((in r) => r.Link)
            .Node("node", (in r) => r.Names.NodeOf(r.Event.Sender), "The node that refuses, where known or inferred.")
            .Node("requester", (in r) => r.Names.NodeOf(r.Event.Requester), "The node that asked, likewise.")
            .Int32("measurement_id", (in r) => r.Event.Refusal.MeasurementId, "The requester's Measurement ID.")
            .Boolean("whole", (in r) => r.Event.Refusal.IsWhole, "The answer is a failure, not a response.")
            .Cause("cause", (in r) => r.Event.Refusal.Cause, "The message's cause, or else its first measurement's.")
            .Int32("cells", (in r) => r.Event.Refusal.CellCount, "The cells for which it names refused measurements.")
            .Cell("first_cell", (in r) => r.Event.Refusal.Cell, "The first of those.")
            .Code("measurements", FormatMeasurements,
                (in r) => r.Event.Refusal.Measurements >> 24 is > 0 and var bits ? bits : null,
                $"What is refused for any of them, of `{string.Join(' ', Measurements)}`."));

    private static int FormatMeasurements(long bits, Span<byte> utf8) =>
        Encoding.UTF8.GetBytes(string.Join(' ', Measurements.Where((_, i) => (bits & (0x80 >> i)) != 0)), utf8);
}
