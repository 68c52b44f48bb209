namespace X2Stream.Aggregate.Tests;

public sealed class ProtocolErrorTests : Scenario
{
    private const string Error = "kind message ie_id criticality count";

    private static readonly Ie[] Good = RequestIes(5, B1, [Stay(A1, 40)]);

    [Fact]
    public void A_bad_message_is_counted_and_disturbs_no_good_one()
    {
        HandOver(10, A, B);
        Send(10.02, A, B, Request()[..40]);
        Send(10.03, B, A, [0]);
        Send(10.04, B, A, []);
        Send(10.05, A, B, RequestWith(2, Good[2] with { Value = [0] }));
        Send(10.06, A, B, RequestWith(2, default));
        Expect("handovers", "end_time outcome", "10.09 completed");
        Assert.Equal(5, Count(Counter.Undecodable));
        Assert.Contains(
            $"A undecodable HandoverRequest {IeId.TargetCellID} missing",
            RowsOf("protocol_errors", "sender kind message ie_id detail"));
    }

    [Fact]
    public void A_broken_report_changes_no_hold_and_its_successor_is_read_afresh()
    {
        End = 30;
        Ie other = CellInformationItemIEs.CellInformationItem(
            new() { CellID = A2.Ecgi, UlInterferenceOverloadIndication = Levels("h") });
        Send(0, A, B, Hii(A1, B1, "1"));
        Send(
            10, A, B,
            Pdu(
                MessageType.LoadInformation,
                LoadInformationIEs.CellInformation([other, other with { Value = [0xFF] }])));
        Send(20, A, B, Hii(A1, B1, "1"));
        Expect("interference", "cell flagged_ms", "A1 [30000]");
        Assert.Equal(1, Count(Counter.Undecodable));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void An_ie_that_the_analysis_can_do_without_may_be_broken_or_missing(bool strict)
    {
        Settings = new() { Strict = strict };
        Send(10, A, B, RequestWith(3, Good[3] with { Value = [0] }));
        Send(20, A, B, RequestWith(1, default));
        Assert.Equal((0, 2), (Count(Counter.Undecodable), RowsOf("handovers", "outcome").Length));
        Expect("protocol_errors", "kind", strict ? ["transfer_syntax", "missing_ie"] : []);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Unknown_ies_are_counted_by_id_and_sender_unless_bound(bool strict)
    {
        Settings = new() { Strict = strict, Bindings = IeBindings.Parse(["60001=ours:OCTET STRING"]) };
        Send(10, A, B, Request(1, extra: VendorIe));
        Send(11, A, B, Request(2, extra: VendorIe));
        Send(12, A, B, Request(3, extra: new Ie(60001, Criticality.Ignore, [1, 7])));
        byte[] nested = Interference(new CellInformationItemValue { CellID = B1.Ecgi, IEExtensions = [VendorIe] });
        Send(13, B, A, nested);
        Send(14, B, A, nested);
        Expect(
            "protocol_errors", "sender " + Error,
            "A unknown_ie HandoverRequest 60000 ignore 2", "B unknown_ie LoadInformation 60000 ignore 2");
        Assert.Equal((4, 5), (Count(Counter.UnknownIes), Count(Counter.Analysed)));
    }

    [Fact]
    public void An_error_indication_has_its_cause_and_diagnostics()
    {
        Send(10, B, A, Pdu(MessageType.ErrorIndication, Because(UnknownOldENBUEX2APID)));
        Send(11, B, A, Pdu(MessageType.ErrorIndication, ErrorIndicationIEs.CriticalityDiagnostics(new()
        {
            ProcedureCode = ProcedureId.HandoverPreparation,
            TriggeringMessage = default(TriggeringMessage),
            IEsCriticalityDiagnostics =
            [
                new() { IECriticality = Criticality.Reject, IEID = 11, TypeOfError = TypeOfError.Missing },
                new() { IECriticality = Criticality.Notify, IEID = 999, TypeOfError = TypeOfError.NotUnderstood },
            ],
        })));
        Expect(
            "protocol_errors", Error + " cause detail",
            "error_indication - - - 1 radioNetwork/unknown-old-eNB-UE-X2AP-ID -",
            "error_indication HandoverRequest 11 reject 1 - missing",
            "error_indication HandoverRequest 999 notify 1 - not understood");
    }

    [Fact]
    public void Private_messages_and_unknown_procedures_are_no_undecodable_ones()
    {
        Send(
            10, A, B,
            X2apMessage.Encode(
                PduKind.Initiating, ProcedureId.PrivateMessage, Criticality.Ignore, [0, 0, 0, 0, 0, 1, 0x40, 1, 0]));
        Send(11, A, B, X2apMessage.Encode(PduKind.Initiating, 200, Criticality.Reject, [0]));
        Expect(
            "protocol_errors", Error,
            "private_message PrivateMessage - ignore 1", "unknown_procedure procedure-200/initiating - reject 1");
        Assert.Equal((0, 1), (Count(Counter.Undecodable), Count(Counter.UnknownProcedure)));
    }

    [Fact]
    public void Strict_reports_abstract_syntax_errors_with_their_criticality()
    {
        Settings = new() { Strict = true };
        Send(1, A, B, Request());
        Send(10, A, B, RequestWith(3, default));
        Send(20, A, B, Pdu(MessageType.HandoverRequest, [.. Good, Good[5]]));
        Send(30, A, B, Pdu(MessageType.HandoverRequest, [Good[0], Good[1], Good[3], Good[2], .. Good[4..]]));
        Send(40, A, B, RequestWith(1, Because((CauseRadioNetwork)90)));
        Expect(
            "protocol_errors", "first_time kind ie_id",
            $"10 missing_ie {IeId.GUMMEIID}",
            $"20 repeated_ie {IeId.UEHistoryInformation}",
            $"30 misordered_ie {IeId.TargetCellID}",
            $"40 unknown_value {IeId.Cause}");
        Assert.Contains("missing_ie reject", RowsOf("protocol_errors", "kind criticality"));
        Assert.Equal((5, 4), (RowsOf("handovers", "outcome").Length, Count(Counter.StrictErrors)));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Strict_reports_an_association_that_begins_without_a_set_up(bool strict)
    {
        Settings = new() { Strict = strict };
        Connect(1, A, B);
        Send(2, A, B, Request(1));
        Send(3, A, B, Request(2));
        Send(4, A, C, Request(3));
        Connect(5, B, C);
        SetUp(6, B, C);
        Connect(7, A, Macro(4));
        Miss(8, A, Macro(4));
        Send(9, A, Macro(4), Request(4));
        Expect("protocol_errors", "first_time kind count", strict ? ["2 no_setup 1"] : []);
    }

    [Theory]
    [InlineData(64.9, false, 1)]
    [InlineData(64.9, true, 1)]
    [InlineData(65, false, 0)]
    [InlineData(65, true, 0)]
    public void Strict_reports_a_set_up_before_the_time_to_wait_has_passed(double retry, bool reconnects, int errors)
    {
        Settings = new() { Strict = true };
        Send(54, A, B, SetupRequest(A));
        Send(55, B, A, RefusalToWait(MessageType.X2SetupFailure, TimeToWait.V10s));
        Send(56, B, A, SetupRequest(B));
        if (reconnects)
        {
            Abort(57, A, B);
            Forget(58, A, B);
            Connect(62, A, B);
        }

        Send(retry, A, B, SetupRequest(A));
        Expect(
            "protocol_errors", "sender kind message",
            [.. Enumerable.Repeat("A early_retry X2SetupRequest", errors)]);
    }

    [Fact]
    public void Strict_reports_an_update_before_the_time_to_wait_has_passed()
    {
        Settings = new() { Strict = true };
        Send(1, A, B, Pdu(MessageType.ENBConfigurationUpdate));
        Send(2, B, A, RefusalToWait(MessageType.ENBConfigurationUpdateFailure, TimeToWait.V5s));
        Update(6, A, B);
        Expect("protocol_errors", "first_time kind message", "6 early_retry ENBConfigurationUpdate");
    }

    private static byte[] RequestWith(int index, Ie ie) =>
        Pdu(MessageType.HandoverRequest, [.. Good[..index], ie, .. Good[(index + 1)..]]);
}
