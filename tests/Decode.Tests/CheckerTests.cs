using X2Stream.Decode.X2ap;
using static X2Stream.Decode.ViolationKind;
using static X2Stream.Decode.X2ap.Criticality;

namespace X2Stream.Decode.Tests;

public class CheckerTests
{
    private static readonly Ie Old = HandoverCancelIEs.OldENBUEX2APID(1);
    private static readonly Ie New = HandoverCancelIEs.NewENBUEX2APID(2);
    private static readonly Ie Vendor = new(9000, Notify, [0xFF]);

    [Fact]
    public void A_right_message_has_no_violation() => Assert.Empty(Cancel(Old, New, Pdus.Cause));

    [Fact]
    public void A_missing_ie_has_the_criticality_of_the_standard() =>
        Assert.Equal([new(MissingIe, IeId.OldENBUEX2APID, Reject), new(MissingIe, IeId.Cause, Ignore)], Cancel(New));

    [Fact]
    public void A_repeated_ie_is_not_also_out_of_order() =>
        Assert.Equal([new(RepeatedIe, IeId.OldENBUEX2APID, Reject)], Cancel(Old, Pdus.Cause, Old));

    [Fact]
    public void One_misplaced_ie_is_reported_once() =>
        Assert.Equal([new(OutOfOrderIe, IeId.OldENBUEX2APID, Reject)], Cancel(Pdus.Cause, Old, New));

    [Fact]
    public void An_unknown_ie_may_stand_anywhere() =>
        Assert.Equal([new(UnknownIe, 9000, Notify)], Cancel(Old, Vendor, Pdus.Cause));

    [Fact]
    public void An_unknown_cause_is_an_unknown_value() => Assert.Equal(
        [new(UnknownValue, IeId.Cause, Ignore)], Cancel(Old, HandoverCancelIEs.Cause(new() { Misc = (CauseMisc)9 })));

    [Fact]
    public void An_unknown_procedure_has_its_own_criticality() =>
        Assert.Equal([new(UnknownProcedure, -1, Notify)], Pdus.Check(Pdus.Hex("00 F0 80 01 00")));

    [Fact]
    public void A_transfer_syntax_error_names_its_ie_and_hides_the_rest() => Assert.Equal(
        [new(TransferSyntax, IeId.NewENBUEX2APID, Ignore, PerError.OutOfRange, 18)],
        Cancel(Vendor, New with { Value = [0x10, 0x00] }));

    [Fact]
    public void Extra_bytes_in_a_value_are_reported_and_the_check_goes_on() => Assert.Equal(
        [new(TransferSyntax, IeId.OldENBUEX2APID, Reject, PerError.TrailingBytes, 13),
            new(MissingIe, IeId.Cause, Ignore)],
        Cancel(Old with { Value = [0, 1, 0] }));

    [Fact]
    public void Extensions_and_lists_are_checked_and_list_items_may_repeat()
    {
        Ie invoke = CellInformationItemExtIEs.InvokeIndication(InvokeIndication.AbsInformation);
        Ie plain = CellInformationItemIEs.CellInformationItem(new() { CellID = Pdus.Cell });
        Ie extended = CellInformationItemIEs.CellInformationItem(
            new() { CellID = Pdus.Cell, IEExtensions = [invoke, invoke, Vendor] });
        Ie cells = LoadInformationIEs.CellInformation([plain, extended, Old]);

        Assert.Equal(
            [new(RepeatedIe, invoke.Id, Ignore), new(UnknownIe, 9000, Notify), new(UnknownIe, Old.Id, Reject)],
            Pdus.Check(X2apMessage.Encode(MessageType.LoadInformation, cells)));
    }

    [Fact]
    public void A_container_inside_a_choice_has_its_mandatory_ies()
    {
        Ie node = ENDCX2SetupRequestIEs.InitiatingNodeTypeEndcX2Setup(new() { InitENB = [] });

        Assert.Equal(
            [new(MissingIe, IeId.GlobalENBID, Reject),
                new(MissingIe, IeId.ServedEUTRAcellsENDCX2ManagementList, Reject)],
            Pdus.Check(X2apMessage.Encode(MessageType.ENDCX2SetupRequest, node)));
    }

    [Fact]
    public void A_bound_ie_is_known_and_one_that_does_not_fit_costs_only_itself()
    {
        Assert.Empty(Pdus.Check(Pdus.Reset(Pdus.Cause, Vendor), "9000=class:QCI"));
        Assert.Equal(
            [new(TransferSyntax, 9000, Notify, PerError.Truncated, 11), new(MissingIe, IeId.Cause, Ignore)],
            Pdus.Check(Pdus.Reset(Vendor), "9000=cell:ECGI"));
    }

    [Fact]
    public void The_violations_of_one_message_are_bounded() =>
        Assert.Equal(X2apChecker.MaxViolations, Cancel([.. Enumerable.Repeat(Vendor, 1000)]).Count);

    private static List<Violation> Cancel(params Ie[] ies) =>
        Pdus.Check(X2apMessage.Encode(MessageType.HandoverCancel, ies));
}
