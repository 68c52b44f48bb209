namespace X2Stream.Aggregate.Tests;

public sealed class InterferenceFindingTests : FindingScenario
{
    private const string Clear = "llllllllllllllllllllllll", Middle = "llllllhhhhllllllllllllll";

    public InterferenceFindingTests() => End = 4 * 3600;

    [Fact]
    public void Lasting_interference_names_the_neighbour_whose_prbs_overlap()
    {
        Send(0, A, B, Overload(A1, Middle));
        Send(0, B, A, Hii(B1, A1, "000000111100000000000000"));
        Send(0, C, A, Hii(C1, A1, "111111100011111111111111"));
        Send(600, A, B, Overload(A1, Clear));
        Expect("findings", Turn, "240 opened uplink_interference A1 B1", "4200 closed uplink_interference A1 B1");
        Assert.Equal(
            """{"prbs":"6-9","suspects":[{"cell":"001-01-513","overlapping_prbs":4}],"victims":["001-01-257"]"""
            + ""","pattern":"steady","span_s":240}""",
            RowsOf("findings", "evidence")[0]);
    }

    [Fact]
    public void Interference_that_is_brief_or_wanders_is_no_finding()
    {
        Send(0, A, B, Overload(A1, "hhhlll"));
        Send(180, A, B, Overload(A1, "lllhhh"));
        Send(360, A, B, Overload(A1, "mmmmmm"));
        ExpectNo("findings");
    }

    [Fact]
    public void Interference_that_comes_and_goes_is_one_finding_that_says_so()
    {
        for (int time = 0; time < End - 600; time += 600)
        {
            Send(time, A, B, Overload(A1, Middle));
            Send(time + 150, A, B, Overload(A1, Clear));
        }

        Expect("findings", "state kind cell", "opened uplink_interference A1");
        Assert.Contains("on and off", RowsOf("findings", "text")[0]);
        Assert.Contains("for 26 % of", RowsOf("finding_evidence", "text")[^1]);
    }

    [Fact]
    public void Interference_that_is_reported_only_on_change_lasts_until_it_is_said_to_be_over()
    {
        Send(0, A, B, Overload(A1, Middle));
        Flow(0, 150, A1, B1, 1);
        Send(7200, A, B, Overload(A1, Clear));
        Expect("findings", "time state", "240 opened", "10800 closed");
    }

    [Fact]
    public void Interference_on_both_edges_alone_is_told_as_that_of_the_pucch()
    {
        Send(0, A, B, Overload(A1, "hllllllllllllllllllllllh"));
        Expect("findings", "kind severity cell other_cell", "uplink_interference minor A1 -");
        Assert.Contains("PUCCH", RowsOf("findings", "text")[0]);
    }

    [Fact]
    public void One_interferer_is_one_finding_with_its_victims_and_a_far_one_is_another()
    {
        (Cell far, Cell beside) = (Macro(40).Cells[0], Macro(44).Cells[0]);
        Flow(0, 20, A1, B1, 1);
        Flow(0, 20, B1, C1, 1);
        Flow(0, 20, far, beside, 1);
        Send(0, A, B, Overload(A1, Middle));
        Send(0, A, B, Overload(A2, Middle));
        Send(400, B, A, Overload(B1, "lllllllhhhhlllllllllllll"));
        Send(0, NodeOf(far), NodeOf(beside), Overload(far, Middle));
        Expect("findings", "state cell", "opened A1", $"opened {far.Id}");
        Assert.Contains(RowsOf("finding_evidence", "evidence"), evidence => evidence.Contains("""
            "victims":["001-01-257","001-01-258","001-01-513"]
            """, StringComparison.Ordinal));
    }
}
