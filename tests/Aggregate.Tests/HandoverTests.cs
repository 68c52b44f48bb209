namespace X2Stream.Aggregate.Tests;

public sealed class HandoverTests : Scenario
{
    private const string Ending = "start_time end_time outcome failure_cause";

    [Fact]
    public void A_release_after_the_acknowledge_completes_it()
    {
        HandOver(10, A, B);
        Expect(
            "handovers", "start_time end_time source_cell target_cell source_enb target_enb outcome failure_cause",
            "10 10.09 A1 B1 A B completed -");
        Expect(
            "handovers", "prepare_us execute_us conditional ping_pong old_ue_id new_ue_id mme_ue_s1ap_id request_cause",
            "10000 80000 no no 5 6 1005 radioNetwork/handover-desirable-for-radio-reasons");
    }

    [Fact]
    public void A_preparation_failure_rejects_it()
    {
        Send(10, A, B, Request());
        Send(11, B, A, Refusal());
        Expect(
            "handovers", Ending + " prepare_us execute_us new_ue_id",
            "10 11 rejected radioNetwork/cell-not-available - - -");
    }

    [Theory]
    [InlineData(2, 2, "protocol/abstract-syntax-error-ignore-and-notify")]
    [InlineData(1, 0, "transport/transport-resource-unavailable")]
    [InlineData(3, 0, "misc/control-processing-overload")]
    [InlineData(0, 90, "radioNetwork/unknown-90")]
    public void A_cause_is_written_in_the_words_of_the_standard(int group, int value, string text)
    {
        CauseValue cause = group switch
        {
            0 => new() { RadioNetwork = (CauseRadioNetwork)value },
            1 => new() { Transport = (CauseTransport)value },
            2 => new() { Protocol = (CauseProtocol)value },
            _ => new() { Misc = (CauseMisc)value },
        };
        Send(10, A, B, Request());
        Send(11, B, A, Pdu(MessageType.HandoverPreparationFailure, [.. Ids(5, null), HandoverRequestIEs.Cause(cause)]));
        Expect("handovers", "failure_cause", text);
    }

    [Fact]
    public void An_answer_after_the_cancel_changes_nothing()
    {
        Send(10, A, B, Request());
        Send(11, A, B, Cancel(5, null, TrelocprepExpiry));
        Send(12, B, A, Acknowledge());
        Expect("handovers", Ending + " prepare_us", "10 11 cancelled radioNetwork/trelocprep-expiry -");
        Assert.Equal(1, Count(Counter.Unmatched));
    }

    [Fact]
    public void Timeouts_end_at_their_deadlines()
    {
        Send(10, A, B, Request(1));
        Prepare(20, A, B);
        Expect(
            "handovers", Ending + " prepare_us execute_us",
            "10 15 preparation_timeout - - -", "20 35.01 execution_timeout - 10000 -");
    }

    [Fact]
    public void The_timeouts_can_be_set()
    {
        Settings = new() { PrepareTimeout = 1_000_000, ExecuteTimeout = 2_000_000 };
        Send(10, A, B, Request(1));
        Prepare(20, A, B);
        Expect("handovers", "end_time", "11", "22.01");
    }

    [Theory]
    [InlineData(15, 30, "30 completed")]
    [InlineData(15, 30.000001, "30 execution_timeout")]
    [InlineData(15.000001, 16, "15 preparation_timeout")]
    public void A_message_at_the_very_deadline_is_in_time(double acknowledge, double release, string row)
    {
        Send(10, A, B, Request());
        Send(acknowledge, B, A, Acknowledge());
        Send(release, B, A, ContextRelease());
        Expect("handovers", "end_time outcome", row);
    }

    [Theory]
    [InlineData(14.999999, "14.999999 unknown")]
    [InlineData(15, "15 preparation_timeout")]
    public void What_is_open_when_the_capture_ends_is_unknown(double end, string row)
    {
        End = end;
        Send(10, A, B, Request());
        Expect("handovers", "end_time outcome", row);
    }

    [Theory]
    [InlineData("reset")]
    [InlineData("setup")]
    [InlineData("removal")]
    [InlineData("abort")]
    [InlineData("shutdown")]
    public void An_interruption_aborts_both_directions_of_its_own_link(string kind)
    {
        Prepare(10, A, B);
        Send(10.5, B, A, Request(7, B1, A1));
        Prepare(10, A, C, old: 8);
        Action interrupt = kind switch
        {
            "reset" => () => Send(11, B, A, Reset),
            "setup" => () => Send(11, B, A, SetupRequest(B)),
            "removal" => () => Send(11, B, A, Pdu(MessageType.X2RemovalResponse)),
            "abort" => () => Abort(11, B, A),
            _ => () => ShutDown(11, B, A),
        };
        interrupt();
        Expect(
            "handovers", "target_cell end_time outcome failure_cause",
            "B1 11 aborted -", "A1 11 aborted -", "C1 25.01 execution_timeout -");
    }

    [Fact]
    public void Other_messages_of_those_procedures_abort_nothing()
    {
        HandOver(10, A, B);
        Send(10.02, B, A, Pdu(MessageType.ResetResponse));
        Send(10.03, B, A, Pdu(MessageType.X2RemovalRequest));
        Send(10.04, A, B, Pdu(MessageType.X2RemovalFailure));
        Send(10.05, B, A, SetupResponse(B));
        Send(10.06, B, A, Pdu(MessageType.ErrorIndication, Ids(5, 6)));
        Expect("handovers", "outcome", "completed");
    }

    [Fact]
    public void An_attempt_is_known_by_link_side_and_id_with_its_extension()
    {
        HandOver(10, A, B, old: 0, @new: 0);
        HandOver(10.001, B, A, old: 0, @new: 0);
        HandOver(10.002, A, C, old: 0, @new: 0);
        HandOver(10.003, A, B, old: 4096, @new: 8192);
        Expect(
            "handovers", "source_cell target_cell old_ue_id new_ue_id execute_us",
            "A1 B1 0 0 80000", "B1 A1 0 0 80000", "A1 C1 0 0 80000", "A1 B1 4096 8192 80000");
    }

    [Fact]
    public void Messages_that_match_no_attempt_are_counted_and_change_no_row()
    {
        Send(10, A, B, Request());
        Send(10.1, B, A, ContextRelease());
        Send(10.2, A, B, Acknowledge());
        Send(11, B, A, Acknowledge());
        Send(11.1, B, A, Acknowledge(@new: 7));
        Send(11.2, B, A, ContextRelease(@new: 7));
        Send(11.3, B, A, ContextRelease(@new: 6 + 4096));
        Send(11.4, A, B, Cancel(5, 7, Unspecified));
        Send(11.5, A, B, ContextRelease());
        Send(11.6, B, A, Withdrawal());
        Expect("handovers", Ending + " new_ue_id", "10 26 execution_timeout - 6");
        Assert.Equal(8, Count(Counter.Unmatched));
    }

    [Fact]
    public void A_cancel_without_a_new_id_matches_an_acknowledged_attempt()
    {
        Prepare(10, A, B);
        Send(11, A, B, Cancel(5, null, Tx2relocoverallExpiry, B3));
        Expect("handovers", Ending + " prepare_us", "10 11 cancelled radioNetwork/tx2relocoverall-expiry 10000");
    }

    [Fact]
    public void A_request_that_reuses_an_identity_ends_the_open_attempt_as_its_timeout_would()
    {
        Send(10, A, B, Request(target: B2));
        Prepare(11, A, B);
        Prepare(12, A, B);
        Miss(12.5, B, A);
        HandOver(13, A, B);
        Expect(
            "handovers", Ending,
            "10 11 preparation_timeout -", "11 12 execution_timeout -", "12 13 unknown -", "13 13.09 completed -");
    }

    [Theory]
    [InlineData(11, true, "15 unknown yes")]
    [InlineData(11, false, "15 preparation_timeout no")]
    [InlineData(9, true, "15 preparation_timeout no")]
    [InlineData(15.5, true, "15 preparation_timeout no")]
    public void Only_data_missed_from_the_target_while_it_was_open_makes_a_timeout_unknown(
        double time, bool fromTarget, string row)
    {
        Send(10, A, B, Request());
        Miss(time, fromTarget ? B : A, fromTarget ? A : B);
        Miss(12, C, A);
        Expect("handovers", "end_time outcome probe_loss", row);
    }

    [Fact]
    public void Probe_loss_changes_no_outcome_that_was_seen()
    {
        HandOver(10, A, B);
        Miss(10.05, B, A);
        Expect("handovers", "outcome probe_loss", "completed yes");
    }

    [Fact]
    public void The_other_prepared_enbs_are_unused_once_the_ue_has_arrived()
    {
        Prepare(10, A, C, old: 7, request: Request(7, target: C1, ue: Ue(42)));
        HandOver(10.5, A, B, request: Request(ue: Ue(42)));
        Send(11, A, C, Cancel(7, 6, Unspecified));
        Expect("handovers", "target_cell end_time outcome failure_cause", "B1 10.59 completed -", "C1 11 unused -");
        Expect("handover_kpi", "target_cell attempts unused success_rate", "B1 1 0 1", "C1 0 1 -");
    }

    [Theory]
    [InlineData("another UE")]
    [InlineData("another cell")]
    [InlineData("never acknowledged")]
    [InlineData("completed before")]
    [InlineData("completed after")]
    public void A_cancel_is_otherwise_a_failure(string reason)
    {
        Send(10, A, C, Request(7, reason == "another cell" ? A2 : A1, C1, Ue(reason == "another UE" ? 43 : 42)));
        if (reason != "never acknowledged")
        {
            Send(10.01, C, A, Acknowledge(7));
        }

        HandOver(
            reason switch { "completed before" => 9, "completed after" => 10.95, _ => 10.5 }, A, B,
            request: Request(ue: Ue(42)));
        Send(11, A, C, Cancel(7, null, Unspecified));
        Expect("handovers", "target_cell outcome", "B1 completed", "C1 cancelled");
    }

    [Theory]
    [InlineData(MessageType.SNStatusTransfer, Unspecified, "cancelled")]
    [InlineData(MessageType.EarlyStatusTransfer, Unspecified, "unused")]
    [InlineData(MessageType.EarlyStatusTransfer, Tx2relocoverallExpiry, "cancelled")]
    internal void An_attempt_that_was_executed_has_failed_though_the_ue_arrived_elsewhere(
        MessageType transfer, CauseRadioNetwork cause, string outcome)
    {
        Prepare(10, A, C, old: 7, request: Request(7, target: C1, ue: Ue(42)));
        Send(10.1, A, C, Pdu(transfer, Ids(7, 6)));
        HandOver(10.5, A, B, request: Request(ue: Ue(42)));
        Send(11, A, C, Cancel(7, 6, cause));
        Expect("handovers", "target_cell outcome", "B1 completed", $"C1 {outcome}");
    }

    [Fact]
    public void A_link_that_is_seen_from_one_side_has_no_rate()
    {
        SeeOnly(9, A, B);
        Send(10, A, B, Request(1));
        Send(11, A, B, Cancel(1, 6, Tx2relocoverallExpiry));
        Send(12, A, B, Request(2));
        Send(20, A, B, Addition());
        HandOver(10, A, C);
        Expect(
            "handovers", "end_time outcome failure_cause", "11 unknown -", "17 unknown -", "10.09 completed -");
        Expect("sgnb_additions", "outcome", "unknown");
        Expect("handover_kpi", "target_cell attempts unknown success_rate", "B1 0 2 -", "C1 1 0 1");
        Expect("links", "node_b one_sided", "B yes", "C no");
        Assert.Equal(3, Count(Counter.OneSidedAttempts));
    }

    [Fact]
    public void A_completion_is_remembered_for_as_long_as_another_attempt_can_stay_open()
    {
        Send(19, A, C, Request(7, target: C1, ue: Ue(42)));
        HandOver(19.1, A, B, request: Request(ue: Ue(42)));
        Send(24, C, A, Acknowledge(7));
        Send(39, A, C, Cancel(7, 6, Unspecified));
        Expect("handovers", "target_cell outcome", "B1 completed", "C1 unused");
    }

    [Theory]
    [InlineData(null, "requested")]
    [InlineData(0, "accepted")]
    [InlineData(1, "not_accepted")]
    public void A_daps_handover_completes_with_the_first_of_success_and_release(int? answer, string daps)
    {
        Send(10, A, B, Request(ue: Ue(1, daps: true)));
        Send(11, B, A, Acknowledge(bearers: [Admitted((DAPSResponseInfoDAPSResponseIndicator?)answer, 5)]));
        Send(11.5, A, B, Pdu(MessageType.EarlyStatusTransfer, Ids(5, 6)));
        Send(12, B, A, Success(B1));
        Send(13, B, A, ContextRelease());
        Expect("handovers", "end_time outcome daps status_transfer conditional", $"12 completed {daps} yes no");
        Expect("handover_kpi", "attempts daps", "1 1");
    }

    [Fact]
    public void A_status_transfer_is_noted_and_restarts_no_timer()
    {
        Prepare(10, A, B);
        Send(20, A, B, Pdu(MessageType.SNStatusTransfer, Ids(5, 6)));
        Expect("handovers", "end_time status_transfer", "25.01 yes");
    }

    [Fact]
    public void The_algorithms_of_the_ue_stand_beside_their_refusal()
    {
        Send(10, A, B, Request(ue: Ue(1, algorithms: 0xA000)));
        Send(11, B, A, Refusal(cause: EncryptionAndOrIntegrityProtectionAlgorithmsNotSupported));
        Expect("handovers", "encryption_algorithms integrity_algorithms", "EEA0 EEA1 EEA3 EIA0 EIA2");
    }

    [Theory]
    [InlineData("retrieval")]
    [InlineData("dual connectivity")]
    [InlineData("EN-DC")]
    public void The_release_of_another_procedure_completes_no_handover(string procedure)
    {
        Prepare(10, A, B);
        if (procedure == "retrieval")
        {
            Send(11, A, B, Pdu(MessageType.RetrieveUEContextResponse, Ids(5, 6)));
        }
        else if (procedure == "dual connectivity")
        {
            Send(
                11, A, B,
                Sgnb(
                    MessageType.SeNBAdditionRequestAcknowledge, 6, null,
                    SeNBAdditionRequestAcknowledgeIEs.SeNBUEX2APID(5)));
        }

        Send(12, B, A, ContextRelease(sgnb: procedure == "EN-DC" ? 0 : null));
        Expect("handovers", "outcome", "execution_timeout");
    }
}
