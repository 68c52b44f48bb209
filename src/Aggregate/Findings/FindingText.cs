using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Topology;

namespace X2Stream.Aggregate.Findings;

/// <summary>The one sentence of a finding.</summary>
internal static class FindingText
{
    public static string Opening(in VerdictEvent verdict, Suspect[] suspects, Inventory inventory)
    {
        string cell = inventory.Describe(verdict.Cell), other = inventory.Describe(verdict.Other);
        string share = $"{verdict.Count} of {verdict.Total}", within = $"within {Minutes(verdict.Span)} min";
        return verdict.Finding switch
        {
            FindingKind.LowSuccessRate =>
                $"Only {Percent(verdict.Count, verdict.Total)} of handovers from {cell} to {other} succeed ({share}), "
                + $"mainly for {MainReason(verdict)}.",
            FindingKind.SuccessRateDrop =>
                $"Handover success from {cell} to {other} has dropped from "
                + $"{Percent(verdict.EarlierCount, verdict.EarlierTotal)} to {Percent(verdict.Count, verdict.Total)} "
                + $"({share}), mainly for {MainReason(verdict)}.",
            FindingKind.PingPong =>
                $"UEs bounce between {cell} and {other}: {Percent(verdict.Count, verdict.Total)} of the "
                + $"handovers from the first to the second are ping-pongs ({share}).",
            FindingKind.TooEarly => $"{cell} hands over too early, often to {other}: {verdict.Count} reports {within}.",
            FindingKind.WrongCell =>
                $"{cell} hands over to the wrong cell, often to {other}: {verdict.Count} reports {within}.",
            FindingKind.PciCollision =>
                $"{cell} and its neighbour {other} both use PCI {verdict.Pci} on EARFCN {verdict.Earfcn}.",
            FindingKind.PciConfusion =>
                $"{cell} cannot tell its neighbours {other} and {inventory.Describe(verdict.Third)} apart: both use "
                + $"PCI {verdict.Pci} on EARFCN {verdict.Earfcn}.",
            FindingKind.OneWayNeighbour => $"{cell} lists {other} as a neighbour, but is not listed in return.",
            FindingKind.MissingNeighbour =>
                $"{cell} does not list {other} as a neighbour, yet {within} its UEs went there in "
                + $"{verdict.Total - verdict.Count} handovers and {verdict.Count} re-establishments.",
            FindingKind.UplinkInterference =>
                $"{cell} has reported high uplink interference on PRBs {verdict.Prbs} for {Minutes(verdict.Span)} min; "
                + (suspects.Length == 0
                    ? "no neighbour flags them, so the source may be outside the network."
                    : "they overlap those flagged by "
                        + string.Join(" and ", suspects.Select(suspect => inventory.Describe(suspect.Cell))) + "."),
            _ => $"The link between {verdict.Enb} and {verdict.OtherEnb} is flapping: it went down "
                + $"{verdict.Count} times, with {verdict.Total} set-up or reset requests, {within}.",
        };
    }

    public static string Closing(in VerdictEvent verdict, Inventory inventory)
    {
        string cell = inventory.Describe(verdict.Cell), other = inventory.Describe(verdict.Other);
        return "No longer seen: " + verdict.Finding switch
        {
            FindingKind.LowSuccessRate or FindingKind.SuccessRateDrop => $"failing handovers from {cell} to {other}.",
            FindingKind.PingPong => $"ping-pongs between {cell} and {other}.",
            FindingKind.TooEarly => $"too early handovers from {cell}.",
            FindingKind.WrongCell => $"handovers from {cell} to the wrong cell.",
            FindingKind.PciCollision => $"the PCI collision of {cell} and {other}.",
            FindingKind.PciConfusion => $"two neighbours of {cell} with PCI {verdict.Pci}.",
            FindingKind.OneWayNeighbour => $"the one-way neighbour relation from {cell} to {other}.",
            FindingKind.MissingNeighbour => $"UEs of {cell} going to {other} without it being listed.",
            FindingKind.UplinkInterference =>
                $"reports of high uplink interference from {cell} on PRBs {verdict.Prbs}.",
            _ => $"flapping of the link between {verdict.Enb} and {verdict.OtherEnb}.",
        };
    }

    public static string MainReason(in VerdictEvent verdict) =>
        !verdict.MainCause.IsNone ? verdict.MainCause.ToString()
        : Labels.Of<Outcome>()[(int)verdict.MainOutcome];

    private static string Percent(int count, int total) => $"{(int)Math.Round(100.0 * count / total)} %";

    private static long Minutes(long span) => (span + (AnalysisSettings.Minute / 2)) / AnalysisSettings.Minute;
}
