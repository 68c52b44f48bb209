namespace X2Stream.Aggregate.Tests;

/// <summary>The TDD subframe assignment, and the proposed IEs that a user has bound.</summary>
public sealed class CellDetailTests : Scenario
{
    private const int CellTypeId = 9001, TnlId = 9002;

    private static readonly IeBindings Bound =
        IeBindings.Parse($"{CellTypeId}=cell-type", $"{TnlId}=x2-tnl-configuration-info");

    [Fact]
    public void A_tdd_cell_has_its_subframe_assignment()
    {
        var tdd = new TDDInfoValue
        {
            EARFCN = 38000,
            TransmissionBandwidth = TransmissionBandwidth.Bw100,
            SubframeAssignment = SubframeAssignment.Sa2,
            SpecialSubframeInfo = new() { SpecialSubframePatterns = default, CyclicPrefixDL = 0, CyclicPrefixUL = 0 },
        };
        ServedCellsItemValue cell = Served(A1, B1);
        cell.ServedCellInfo = Describe(A1, new() { TDD = tdd });
        Send(1, A, B, SetupRequest(A, [cell, Served(A2, B1)]));
        Expect("cells", "cell subframe_assignment", "A1 sa2", "A2 -");
        Expect("neighbours", "cell subframe_assignment", "A1 sa2", "A2 -");
    }

    /// <summary>The value 0x18 is large, 0x08 is small, and 0x40 lacks the extensions that it announces.</summary>
    [Theory]
    [InlineData(true, 0x18, "large", "small")]
    [InlineData(true, 0x40, "-", "small")]
    [InlineData(false, 0x18, "-", "-")]
    public void The_cell_type_is_read_where_it_is_bound_and_fits(bool isBound, byte value, string own, string listed)
    {
        Settings = Settings with { Bindings = isBound ? Bound : IeBindings.None };
        ServedCellsItemValue cell = Served(A1, B1);
        cell.ServedCellInfo.IEExtensions = [new(CellTypeId, Criticality.Ignore, [value])];
        cell.NeighbourInfo[0].IEExtensions = [new(CellTypeId, Criticality.Ignore, [8])];
        Send(1, A, B, SetupRequest(A, [cell]));
        Expect("cells", "cell cell_type", $"A1 {own}");
        Expect("neighbours", "neighbour_cell cell_type", $"B1 {listed}");
    }

    [Fact]
    public void The_tnl_configuration_info_is_on_the_event_of_its_message()
    {
        Settings = Settings with { Bindings = Bound };
        Ie info = new(TnlId, Criticality.Ignore, [2, 0xAB, 0x01]);
        Ie enb = ENDCX2SetupRequestIEs.InitiatingNodeTypeEndcX2Setup(
            new() { InitENB = [ENBENDCX2SetupReqIEs.GlobalENBID(A.EnbId), info with { Value = [1, 7] }] });
        Send(1, A, Gnb, Pdu(MessageType.ENDCX2SetupRequest, enb));
        Send(2, Gnb, A, Pdu(MessageType.ENDCX2SetupFailure, Because(Unspecified), info));
        Send(3, Gnb, A, Pdu(MessageType.ENDCX2SetupFailure, Because(Unspecified), info with { Value = [9] }));
        Expect(
            "link_events", "event tnl_configuration_info", "setup_requested 07", "setup_failed ab01", "setup_failed -");
    }
}
