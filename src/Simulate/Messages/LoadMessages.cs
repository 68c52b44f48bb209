using X2Stream.Decode;
using X2Stream.Decode.X2ap;
using X2Stream.Simulate.Network;

namespace X2Stream.Simulate.Messages;

/// <summary>LOAD INFORMATION (9.1.2.1), RESOURCE STATUS UPDATE (9.1.2.14) and their items.</summary>
internal static class LoadMessages
{
    private const int EnbsToOneWithAbs = 9;

    // One subframe in eight is almost blank.
    private static readonly Ie[] Abs =
    [
        CellInformationItemExtIEs.ABSInformation(new()
        {
            Fdd = new()
            {
                AbsPatternInfo = 0x80_8080_8080,
                NumberOfCellSpecificAntennaPorts = ABSInformationFDDNumberOfCellSpecificAntennaPorts.Two,
                MeasurementSubset = 0x80_0080_0080,
            },
        }),
    ];

    public static byte[] Information(Ie[] items) =>
        X2apMessage.Encode(MessageType.LoadInformation, LoadInformationIEs.CellInformation(items));

    public static byte[] StatusUpdate(Ie[] items) => X2apMessage.Encode(
        MessageType.ResourceStatusUpdate,
        ResourceStatusUpdateIEs.ENB1MeasurementID(SetupMessages.MeasurementId),
        ResourceStatusUpdateIEs.ENB2MeasurementID(SetupMessages.MeasurementId),
        ResourceStatusUpdateIEs.CellMeasurementResult(items));

    /// <summary>The uplink's overload, and the PRBs whose downlink power may pass the threshold.</summary>
    public static Ie Indicators(Cell cell, UInt128 high, UInt128 medium, UInt128 loud)
    {
        var levels = new ULInterferenceOverloadIndicationItem[Cell.Prbs];
        Array.Fill(levels, ULInterferenceOverloadIndicationItem.LowInterference);
        foreach (int prb in new PrbMask.Members(medium))
        {
            levels[prb] = ULInterferenceOverloadIndicationItem.MediumInterference;
        }

        foreach (int prb in new PrbMask.Members(high))
        {
            levels[prb] = ULInterferenceOverloadIndicationItem.HighInterference;
        }

        return CellInformationItemIEs.CellInformationItem(new()
        {
            CellID = cell.Ecgi,
            UlInterferenceOverloadIndication = levels,
            RelativeNarrowbandTxPower = new()
            {
                RNTPPerPRB = Bitmap(loud),
                RNTPThreshold = RNTPThreshold.MinusThree,
                NumberOfCellSpecificAntennaPorts = RelativeNarrowbandTxPowerNumberOfCellSpecificAntennaPorts.Two,
                PB = 1,
                PDCCHInterferenceImpact = 1,
            },
            IEExtensions = cell.Enb.Index % EnbsToOneWithAbs == 4 && cell.Sector == 0 ? Abs : null,
        });
    }

    public static Ie HighInterference(Cell cell, List<(Cell Target, UInt128 Prbs)> warnings) =>
        CellInformationItemIEs.CellInformationItem(new()
        {
            CellID = cell.Ecgi,
            UlHighInterferenceIndicationInfo = [.. warnings.Select(Warning)],
        });

    /// <summary>A cell's load, from its PRB usage in percent, of which an eighth is for guaranteed bit rates.</summary>
    public static Ie Measurement(Cell cell, int downlink, int uplink) =>
        CellMeasurementResultItemIEs.CellMeasurementResultItem(new()
        {
            CellID = cell.Ecgi,
            HWLoadIndicator = new() { DLHWLoadIndicator = Level(downlink), ULHWLoadIndicator = Level(uplink) },
            S1TNLLoadIndicator =
                new() { DLS1TNLLoadIndicator = Level(downlink - 15), ULS1TNLLoadIndicator = Level(uplink - 15) },
            RadioResourceStatus = new()
            {
                DLGBRPRBUsage = downlink / 8,
                ULGBRPRBUsage = uplink / 8,
                DLNonGBRPRBUsage = downlink - (downlink / 8),
                ULNonGBRPRBUsage = uplink - (uplink / 8),
                DLTotalPRBUsage = downlink,
                ULTotalPRBUsage = uplink,
            },
            IEExtensions =
            [
                CellMeasurementResultItemExtIEs.CompositeAvailableCapacityGroup(new()
                {
                    DLCompositeAvailableCapacity = new() { CapacityValue = 100 - downlink },
                    ULCompositeAvailableCapacity = new() { CapacityValue = 100 - uplink },
                }),
            ],
        });

    private static ULHighInterferenceIndicationInfoItemValue Warning((Cell Target, UInt128 Prbs) warning) =>
        new() { TargetCellID = warning.Target.Ecgi, UlInterferenceindication = Bitmap(warning.Prbs) };

    private static LoadIndicator Level(int percent) => percent switch
    {
        < 40 => LoadIndicator.LowLoad,
        < 75 => LoadIndicator.MediumLoad,
        < 97 => LoadIndicator.HighLoad,
        _ => LoadIndicator.OverLoad,
    };

    // PRB 0 is the first bit of the string.
    private static BitString Bitmap(UInt128 prbs)
    {
        byte[] bytes = new byte[(Cell.Prbs + 7) / 8];
        foreach (int prb in new PrbMask.Members(prbs))
        {
            bytes[prb >> 3] |= (byte)(0x80 >> (prb & 7));
        }

        return new BitString(bytes, Cell.Prbs);
    }
}
