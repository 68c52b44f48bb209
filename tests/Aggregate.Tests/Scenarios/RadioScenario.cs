using X2Stream.Aggregate.Topology;
using X2Stream.Simulate.Radio;

namespace X2Stream.Aggregate.Tests;

/// <summary>A scenario whose messages carry real RRC containers.</summary>
public abstract class RadioScenario : Scenario
{
    private uint _lastCrnti = 100;

    internal static RadioConfig ConfigOf(Cell cell) => new(cell.Eci, cell.Pci, cell.Earfcn);

    internal static Node EnbOf(Cell cell) => Macro(cell.Eci >> 8);

    internal static byte[] Preparation(RadioConfig source) =>
        RrcContainers.HandoverPreparation(RrcContainers.Capabilities([1], [2]), RrcContainers.Source(source));

    internal static byte[] Command(Cell target, Cell source) =>
        RrcContainers.HandoverCommand(ConfigOf(target), namesCarrier: target.Earfcn != source.Earfcn);

    /// <summary>A cell of the inventory, so many kilometres from a point on the equator.</summary>
    internal static InventoryCell Placed(Cell cell, double eastKm, double northKm = 0) =>
        new(cell.Id, null, northKm / 111.2, eastKm / 111.2, cell.Pci, cell.Earfcn);

    /// <summary>A completed handover, in which the source gives the target that offset.</summary>
    internal void HandOver(double time, Cell source, Cell target, int cellOffsetDb = 0, bool returns = false) =>
        HandOver(
            time, source, target, Preparation(ConfigOf(source) with { Offsets = [(target.Pci, cellOffsetDb)] }),
            Command(target, source), returns);

    internal void HandOver(
        double time, Cell source, Cell target, byte[] preparation, byte[] command, bool returns = false)
    {
        UEContextInformationValue ue = Ue(++_lastCrnti);
        ue.RRCContext = preparation;
        LastVisitedCellItemValue[] history = returns ? [Stay(source, 1), Stay(target, 40)] : [Stay(source, 40)];
        Send(time, EnbOf(source), EnbOf(target), Pdu(MessageType.HandoverRequest, RequestIes(5, target, history, ue)));
        Send(time + 0.01, EnbOf(target), EnbOf(source), Acknowledge(bearers:
            [Admitted(null, 5), HandoverRequestAcknowledgeIEs.TargeteNBtoSourceENBTransparentContainer(command)]));
        Send(time + 0.09, EnbOf(target), EnbOf(source), ContextRelease());
    }

    /// <summary>An RLF INDICATION with a report, of a new UE unless its C-RNTI is given.</summary>
    internal void Lose(double time, Cell lost, Cell found, int rsrpDbm, (int Pci, double)[] heard, uint? crnti = null)
    {
        byte[] report = UeReports.RadioLinkFailure(new Measurement(rsrpDbm, heard), lost.Eci, found.Eci);
        Send(time, EnbOf(found), EnbOf(lost),
            Rlf(lost.Pci, found, RLFIndicationIEs.UERLFReportContainer(report), crnti ?? ++_lastCrnti));
    }

    /// <summary>A traced UE is told to measure, by ID 1, its cell's carrier, and by 4 and 5 two others.</summary>
    internal void Configure(double time, Cell cell, long session = 1) =>
        TraceRrc(time, cell, StepKind.RrcDownlink, RrcContainers.MeasurementSetup(ConfigOf(cell)), session);

    internal void Measure(
        double time, Cell cell, int rsrpDbm, (int Pci, double)[] heard, int measId = 1, long session = 1) =>
        TraceRrc(time, cell, StepKind.RrcUplink, UeReports.MeasurementReport(new(rsrpDbm, heard), measId), session);
}
