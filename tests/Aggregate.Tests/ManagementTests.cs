namespace X2Stream.Aggregate.Tests;

/// <summary>Mobility Settings Change, Invoke Indications and refused Resource Status requests.</summary>
public sealed class ManagementTests : Scenario
{
    [Fact]
    public void A_mobility_change_has_its_answer()
    {
        Ie range = MobilityChangeFailureIEs.ENB2MobilityParametersModificationRange(
            new() { HandoverTriggerChangeLowerLimit = -4, HandoverTriggerChangeUpperLimit = 5 });
        Send(10, A, B, Change(A1, B1, 3, own: -3));
        Send(10, A, B, Change(A1, B2, -20));
        Send(11, B, A, Answer(MessageType.MobilityChangeFailure, A1, B2, Because(ValueOutOfAllowedRange), range));
        Send(12, B, A, Answer(MessageType.MobilityChangeAcknowledge, A1, B1));
        Send(13, B, A, Answer(MessageType.MobilityChangeAcknowledge, A1, B1));
        Expect(
            "mobility_changes",
            "start_time end_time cell neighbour_cell proposed_change_db own_change_db outcome failure_cause "
            + "lowest_change_db highest_change_db",
            "10 12 A1 B1 1.5 -1.5 accepted - - -",
            "10 11 A1 B2 -10 - refused radioNetwork/value-out-of-allowed-range -2 2.5");
        Assert.Equal(1, Count(Counter.Unmatched));
    }

    [Fact]
    public void A_mobility_change_without_an_answer_times_out_unless_one_may_have_been_missed()
    {
        SeeOnly(1, A, C);
        Send(1, A, C, Change(A1, C1, 1));
        Send(10, A, B, Change(A1, B1, 1));
        Send(12, A, B, Change(A1, B1, 2));
        Send(20, A, B, Change(A1, B1, 1));
        Miss(21, B, A);
        Send(119, A, B, Change(A1, B1, 1));
        Expect(
            "mobility_changes", "start_time end_time outcome",
            "1 6 unknown", "10 12 timeout", "12 17 timeout", "20 25 unknown", "119 120 unknown");
    }

    [Fact]
    public void Each_peer_that_gets_an_invoke_indication_has_a_row()
    {
        SetUp(1, A, B);
        Send(10, A, B, Invoke(InvokeIndication.AbsInformation));
        Send(10, A, C, Invoke(InvokeIndication.AbsInformation));
        Send(11, A, B, Invoke(InvokeIndication.NaicsInformationStop));
        Send(12, A, B, Overload(A1, "hl"));
        Expect(
            "invoke_indications", "time cell peer indication",
            "10 A1 B abs_information", "10 A1 - abs_information", "11 A1 B naics_information_stop");
    }

    [Fact]
    public void A_resource_status_request_is_refused_as_a_whole_or_in_part()
    {
        Ie id = ResourceStatusFailureIEs.ENB1MeasurementID(7);
        Ie[] Refused(uint bits) => [MeasurementFailureCauseItemIEs.MeasurementFailureCauseItem(new()
        {
            MeasurementFailedReportCharacteristics = bits,
            Cause = new() { RadioNetwork = MeasurementTemporarilyNotAvailable },
        })];
        byte[] Response(params (Cell Cell, Ie[] Refused)[] cells) => Pdu(
            MessageType.ResourceStatusResponse, id,
            ResourceStatusResponseIEs.MeasurementInitiationResultList(
            [
                .. cells.Select(cell => MeasurementInitiationResultItemIEs.MeasurementInitiationResultItem(
                    new() { CellID = cell.Cell.Ecgi, MeasurementFailureCauseList = cell.Refused })),
            ]));

        Send(10, B, A, Pdu(MessageType.ResourceStatusFailure, id, Because(ExistingMeasurementID)));
        Send(11, B, A, Response((B1, null)));
        Send(12, B, A, Response((B1, null), (B2, Refused(0x8000_0000)), (B3, Refused(0x0800_0000))));
        Expect(
            "resource_status_refusals", "time node measurement_id whole cells first_cell measurements cause",
            "10 - 7 yes 0 - - radioNetwork/existingMeasurementID",
            "12 B 7 no 2 B2 prb abs radioNetwork/measurement-temporarily-not-available");
    }

    private static byte[] Change(Cell cell, Cell neighbour, int proposed, int? own = null) => Answer(
        MessageType.MobilityChangeRequest, cell, neighbour,
        own is null
            ? default
            : MobilityChangeRequestIEs.ENB1MobilityParameters(new() { HandoverTriggerChange = own.Value }),
        MobilityChangeRequestIEs.ENB2ProposedMobilityParameters(new() { HandoverTriggerChange = proposed }),
        Because(LoadBalancing));

    private static byte[] Answer(MessageType type, Cell cell, Cell neighbour, params Ie[] rest) => Pdu(
        type,
        [MobilityChangeRequestIEs.ENB1CellID(cell.Ecgi), MobilityChangeRequestIEs.ENB2CellID(neighbour.Ecgi), .. rest]);

    private static byte[] Invoke(InvokeIndication asked) =>
        Interference([new() { CellID = A1.Ecgi, IEExtensions = [CellInformationItemExtIEs.InvokeIndication(asked)] }]);
}
