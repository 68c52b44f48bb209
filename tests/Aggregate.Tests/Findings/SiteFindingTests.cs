namespace X2Stream.Aggregate.Tests;

/// <summary>Four sites hand over to each cell of B, and to one another.</summary>
public sealed class SiteFindingTests : FindingScenario
{
    private const int Onset = 20, Minutes = 45;

    private static readonly Cell[] Around = [A1, C1, Macro(8).Cells[0], Macro(12).Cells[0]];

    public SiteFindingTests() => End = 60 * Minutes;

    [Theory]
    [InlineData(3, true, "opened congestion B - -")]
    [InlineData(1, true, "opened congestion B B1 -")]
    [InlineData(3, false, "opened failing_target B - -")]
    [InlineData(1, false, "opened failing_target B B1 -")]
    public void A_target_explains_its_relations_even_the_busy_one(int cells, bool isFull, string finding)
    {
        CauseRadioNetwork cause = isFull ? NoRadioResourcesAvailableInTargetCell : CellNotAvailable;
        Traffic(0, Onset, B.Cells);
        Traffic(Onset, Minutes, B.Cells[cells..]);
        Flow(Onset, Minutes, A2, B1, 30, failed: 20, cause);
        foreach ((Cell source, Cell target) in Around.SelectMany(_ => B.Cells[..cells], (a, b) => (a, b)))
        {
            Flow(Onset + 1, Minutes, source, target, 1, failed: 1, cause);
        }

        Expect("findings", Opening, finding);
        Assert.Contains("""
            "members":[{"cell":"001-01-258","other_cell":"001-01-513","affected":
            """, RowsOf("findings", "evidence")[0]);
    }

    [Fact]
    public void A_busy_relation_that_fails_alone_does_not_blame_its_target()
    {
        Traffic(0, Minutes, B.Cells);
        Flow(Onset, Minutes, A2, B1, 30, failed: 20, NoRadioResourcesAvailableInTargetCell);
        Expect("findings", Opening, "opened low_success_rate A A2 B1");
    }

    [Fact]
    public void A_root_takes_over_what_opened_shortly_before_it()
    {
        Traffic(0, Onset, B.Cells);
        Traffic(Onset, Minutes, B.Cells[1..]);
        Flow(5, Minutes, A2, B1, 10, failed: 10);
        Array.ForEach(Around, source => Flow(Onset, Minutes, source, B1, 1, failed: 1));
        Expect("findings", Opening,
            "opened low_success_rate A A2 B1", "opened failing_target B B1 -", "closed low_success_rate A A2 B1");
        Assert.Contains(RowsOf("findings", "root").Single(root => root != "-"), RowsOf("findings", "finding"));
    }

    [Fact]
    public void A_muted_root_still_explains_its_relations()
    {
        Tune(mutes: ["failing_target"]);
        Array.ForEach(Around, source => Flow(0, Minutes, source, B1, 1, failed: 1));
        ExpectNo("findings");
    }

    [Theory]
    [InlineData(1, "silent_cell B B1")]
    [InlineData(3, "silent_enb B -")]
    public void What_falls_silent_while_its_neighbours_go_on_is_found_once(int cells, string finding)
    {
        End = 2 * 3600;
        Traffic(0, Onset, B.Cells);
        Traffic(Onset, 40, B.Cells[cells..]);
        Traffic(40, Minutes, B.Cells);
        Expect("findings", "state kind enb cell", $"opened {finding}", $"closed {finding}");
        Assert.Equal($"{cells * Around.Length * 20}", RowsOf("findings", "harm")[1]);
    }

    [Fact]
    public void Nothing_is_silent_while_the_tap_is_away()
    {
        Traffic(0, Onset, B.Cells);
        Traffic(Minutes - 2, Minutes, B.Cells);
        ExpectNo("findings");
    }

    [Fact]
    public void Nothing_is_silent_in_a_gap_of_one_probe()
    {
        Traffic(0, Onset, B.Cells);
        Gap(60 * Onset, 60 * Minutes);
        Traffic(Onset, Minutes, []);
        ExpectNo("findings");
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void A_cell_that_is_switched_off_with_notice_is_not_silent(int cells)
    {
        Traffic(0, Onset, B.Cells);
        for (int i = 0; i < cells; i++)
        {
            Update((60 * Onset) + (2 * i), B, A, Modified(B.Cells[i], B.Cells[i], off: true));
        }

        Traffic(Onset, Minutes, B.Cells[cells..]);
        ExpectNo("findings");
    }

    [Theory]
    [InlineData(1, "opened sgnb_addition_failures A A1 -")]
    [InlineData(3, "opened sgnb_addition_failures Gnb - -")]
    public void An_en_gnb_explains_its_anchors(int anchors, string finding)
    {
        byte[] setup = Pdu(MessageType.ENDCX2SetupResponse, ENDCX2SetupResponseIEs.RespondingNodeTypeEndcX2Setup(
            new() { RespondEnGNB = [EnGNBENDCX2SetupReqAckIEs.GlobalenGNBID(Gnb.GnbId)] }));
        Array.ForEach(Around, anchor => Send(0, Gnb, NodeOf(anchor), setup));
        for (int i = 0; i < 90; i++)
        {
            (Cell anchor, double time) = (Around[i % 3], 1 + (10 * i));
            Node master = NodeOf(anchor);
            Send(time, master, Gnb,
                Sgnb(MessageType.SgNBAdditionRequest, i, null, SgNBAdditionRequestIEs.MeNBCellID(anchor.Ecgi)));
            if (i % 3 < anchors)
            {
                Send(time + 0.01, Gnb, master,
                    Sgnb(MessageType.SgNBAdditionRequestReject, i, null, Because(CellNotAvailable)));
            }
            else
            {
                Send(time + 0.01, Gnb, master, Sgnb(MessageType.SgNBAdditionRequestAcknowledge, i, 70000 + i));
                Send(time + 0.05, master, Gnb, Reconfigured(i, 70000 + i));
            }
        }

        Expect("findings", Opening, finding);
    }

    private void Traffic(int first, int end, Cell[] targets)
    {
        foreach ((int index, Cell source) in Around.Index())
        {
            Array.ForEach(
                [Around[(index + 1) % Around.Length], .. targets], target => Flow(first, end, source, target, 1));
        }
    }
}
