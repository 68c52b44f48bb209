namespace X2Stream.Aggregate.Tests;

public sealed class EndcTests : Scenario
{
    private const string Ending = "start_time end_time outcome failure_cause";

    private static readonly Ie Cpa = SgNBAdditionRequestIEs.CPAinformationREQ(new() { MaxNoOfPscells = 2 });

    [Fact]
    public void A_successful_reconfiguration_completes_an_addition()
    {
        Add(10, menb: 4096 + 5);
        Send(11.5, A, Gnb, Reconfigured(5));
        Send(11.6, A, Gnb, Reconfigured(4096 + 5, sgnb: 1));
        Send(12, A, Gnb, Reconfigured(4096 + 5));
        Expect(
            "sgnb_additions", Ending + " anchor_cell enb gnb prepare_us execute_us menb_ue_id sgnb_ue_id",
            "10 12 completed - A1 A - 1000000 1000000 4101 70000");
        Expect("sgnb_kpi", "anchor_cell attempts success_rate", "A1 1 1");
        ExpectNo("handovers");
    }

    [Fact]
    public void Its_other_outcomes_are_those_of_a_handover()
    {
        Send(1, A, Gnb, Addition(1));
        Send(2, Gnb, A, Sgnb(MessageType.SgNBAdditionRequestReject, 1, null, Because(NoRadioResourcesAvailable)));
        Send(3, A, Gnb, Addition(2));
        Add(4, menb: 3);
        Add(30);
        Add(32);
        Send(34, Gnb, A, Reset);
        Send(40, A, Gnb, Addition());
        Miss(41, Gnb, A);
        Add(118);
        Expect(
            "sgnb_additions", Ending,
            "1 2 rejected radioNetwork/no-radio-resources-available",
            "3 8 preparation_timeout -",
            "4 20 execution_timeout -",
            "30 32 execution_timeout -",
            "32 34 aborted -",
            "40 45 unknown -",
            "118 120 unknown -");
    }

    [Fact]
    public void A_refusing_reconfiguration_or_a_release_before_it_cancels()
    {
        Add(10);
        Send(12, A, Gnb, Reconfigured(refusal: Unspecified));
        Add(20);
        Send(22, Gnb, A, Sgnb(MessageType.SgNBReleaseRequired, 5, 70000, Because(TDCoverallExpiry)));
        Send(30, A, Gnb, Addition());
        Send(32, A, Gnb, Sgnb(MessageType.SgNBReleaseRequest, 5, null, Because(TDCprepExpiry)));
        Add(40);
        Send(42, A, Gnb, ContextRelease(0, 5, 70000));
        Expect(
            "sgnb_additions", Ending,
            "10 12 cancelled radioNetwork/unspecified",
            "20 22 cancelled radioNetwork/tDCoverall-expiry",
            "30 32 cancelled radioNetwork/tDCprep-expiry",
            "40 42 cancelled -");
    }

    [Fact]
    public void The_late_context_release_of_an_earlier_use_of_the_id_cancels_nothing()
    {
        Add(10);
        Send(10.5, A, Gnb, ContextRelease(0, 5, 123));
        Send(11.5, A, Gnb, ContextRelease(0, 5, 123));
        Send(12, A, Gnb, Reconfigured());
        Expect("sgnb_additions", Ending, "10 12 completed -");
    }

    [Fact]
    public void Data_missed_from_the_master_hides_the_completion()
    {
        Add(10);
        Miss(12, A, Gnb);
        Expect("sgnb_additions", Ending, "10 26 unknown -");
    }

    [Fact]
    public void One_with_cho_or_cpa_information_follows_the_conditional_rules()
    {
        End = 400;
        Add(1, 1, Cpa);
        Send(100, A, Gnb, Reconfigured(1));
        Add(2, 2, SgNBAdditionRequestIEs.CHOinformationAddReq(new() { SourceENBID = B.EnbId, SourceENBUEX2APID = 1 }));
        Add(3, 3, Cpa);
        Send(50, A, Gnb, Sgnb(MessageType.SgNBReleaseRequest, 3, 70000, Because(TDCprepExpiry)));
        Add(4, 4, Cpa);
        Send(51, A, Gnb, Sgnb(MessageType.SgNBReleaseRequest, 4, 70000, Because(TrelocprepExpiry)));
        Expect(
            "sgnb_additions", Ending + " conditional",
            "1 100 completed - yes",
            "2 303 unused - yes",
            "3 50 unused - yes",
            "4 51 cancelled radioNetwork/trelocprep-expiry yes");
        Assert.All(RowsOf("sgnb_kpi", "attempts"), attempts => Assert.Equal("0", attempts));
    }

    [Fact]
    public void A_partial_reset_aborts_the_listed_ues()
    {
        Add(10, menb: 1);
        Add(10, menb: 2);
        Send(
            12, Gnb, A,
            Pdu(
                MessageType.ENDCPartialResetRequired,
                ENDCPartialResetRequiredIEs.UEsToBeReset([new() { MeNBID = 2 }])));
        Expect("sgnb_additions", "menb_ue_id outcome", "1 execution_timeout", "2 aborted");
    }

    [Fact]
    public void Later_procedures_are_counted_by_cause_and_normal_is_told_from_abnormal()
    {
        Add(1);
        Send(3, A, Gnb, Reconfigured());
        Send(10, A, Gnb, Sgnb(MessageType.SgNBModificationRequest, 5, 70000, Because(MCGMobility)));
        Send(11, Gnb, A, Sgnb(MessageType.SgNBModificationRequestReject, 5, 70000, Because(Unspecified)));
        Send(12, Gnb, A, Sgnb(MessageType.SgNBModificationRequired, 5, 70000, Because(SCGMobility)));
        Send(13, A, Gnb, Reconfigured());
        Send(14, Gnb, A, Sgnb(MessageType.SgNBChangeRequired, 5, 70000, Because(SCGMobility)));
        Send(15, A, Gnb, Sgnb(MessageType.SgNBReleaseRequest, 5, 70000, Because(UserInactivity)));
        Send(16, A, Gnb, Sgnb(MessageType.SgNBReleaseRequest, 6, 70001, Because(UserInactivity)));
        Send(17, Gnb, A, Sgnb(MessageType.SgNBReleaseRequired, 7, 70002, Because(RadioConnectionWithUELost)));
        Expect(
            "sgnb_procedures", "enb procedure abnormal count",
            "A modification_by_menb no 1",
            "A modification_refused yes 1",
            "A modification_by_sgnb no 1",
            "A change no 1",
            "A release_by_menb no 2",
            "A release_by_sgnb yes 1");
        Expect("sgnb_additions", Ending, "1 3 completed -");
    }

    [Fact]
    public void A_set_up_names_the_gnb_and_the_cells_of_both_nodes()
    {
        Send(1, A, Gnb, Pdu(MessageType.ENDCX2SetupRequest, ENDCX2SetupRequestIEs.InitiatingNodeTypeEndcX2Setup(new()
        {
            InitENB =
            [
                ENBENDCX2SetupReqIEs.GlobalENBID(A.EnbId),
                ENBENDCX2SetupReqIEs.ServedEUTRAcellsENDCX2ManagementList(
                    [new() { ServedEUTRACellInfo = Describe(A1) }]),
            ],
        })));
        Send(2, Gnb, A, Pdu(MessageType.ENDCX2SetupResponse, ENDCX2SetupResponseIEs.RespondingNodeTypeEndcX2Setup(new()
        {
            RespondEnGNB =
            [
                EnGNBENDCX2SetupReqAckIEs.GlobalenGNBID(Gnb.GnbId),
                EnGNBENDCX2SetupReqAckIEs.ServedNRcellsENDCX2ManagementList([new() { ServedNRCellInfo = NrCell() }]),
            ],
        })));
        Add(10);
        Ie deletion = EnGNBENDCConfigUpdateIEs.ServedNRcellsToDeleteListENDCConfUpd([NrCell().NrCellID]);
        Ie update = ENDCConfigurationUpdateIEs.InitiatingNodeTypeEndcConfigUpdate(new() { InitEnGNB = [deletion] });
        Send(20, Gnb, A, Pdu(MessageType.ENDCConfigurationUpdate, update));
        Send(21, A, Gnb, Pdu(MessageType.ENDCConfigurationUpdateAcknowledge));

        Expect("nodes", "node kind id_bits", "A enb 20", "Gnb en_gnb 22");
        Expect("cells", "time cell state", "1 A1 active");
        Expect(
            "nr_cells", "time cell gnb pci arfcn duplex dl_prbs scs_khz tac state",
            "2 001-01-147457 Gnb 900 632628 tdd 273 30 8 active",
            "21 001-01-147457 Gnb 900 632628 tdd 273 30 8 deleted");
        Expect("sgnb_kpi", "anchor_cell gnb attempts", "A1 Gnb 1");
    }

    private static ServedNRCellInformationValue NrCell() => new()
    {
        NrpCI = 900,
        NrCellID = new() { PLMNIdentity = TestPlmn, NRcellIdentifier = (9 << 14) + 1 },
        ConfiguredTAC = 8,
        BroadcastPLMNs = [TestPlmn],
        MeasurementTimingConfiguration = [0],
        NrModeInfo = new()
        {
            Tdd = new()
            {
                NRFreqInfo = new()
                {
                    NRARFCN = 632628,
                    FreqBandListNr = [new() { FreqBandIndicatorNr = 78, SupportedSULBandList = [] }],
                },
                NRTxBW = new() { NRSCS = NRSCS.Scs30, NRNRB = NRNRB.Nrb273 },
            },
        },
    };

    /// <summary>A request, and its acknowledge a second later.</summary>
    private void Add(double time, int menb = 5, Ie extra = default)
    {
        Send(time, A, Gnb, Addition(menb, extra));
        Send(time + 1, Gnb, A, Sgnb(MessageType.SgNBAdditionRequestAcknowledge, menb, 70000));
    }
}
