namespace X2Stream.Aggregate.Tests;

/// <summary>
/// At the budget, one link that adds without end gives way in the eNB stage and costs others nothing.
/// </summary>
public sealed class EnbBudgetTests : Scenario
{
    private const int Flood = 45_000;

    public EnbBudgetTests()
    {
        (ComparesShards, End) = (false, 59);
        Settings = new AnalysisSettings { Memory = new MemoryBudget(32 << 20) };
        SetUp(1, A, B);
        SetUp(1, B, C);
    }

    [Fact]
    public void Relations_give_way_and_their_attempts_keep_their_rows()
    {
        Repeat((time, cell) =>
        {
            Send(time, A, B, Request(target: cell));
            Send(time, B, A, Refusal());
        });
        HandOver(50, C, B);
        Assert.InRange(Count(Counter.KpiLimit), 1, Flood - 1000);
        Assert.Equal(Flood + 1, RowsOf("handovers", "outcome").Length);
        Assert.Contains("C1 B1 1", RowsOf("handover_kpi", "source_cell target_cell completed"));
    }

    [Fact]
    public void Findings_leave_out_the_relations_of_a_link_beyond_its_quota_and_judge_the_others()
    {
        Repeat((time, cell) =>
        {
            Send(time, A, B, Request(target: cell));
            Send(time, B, A, Refusal());
        });
        for (int ue = 0; ue < 30; ue++)
        {
            Send(50 + (ue / 10.0), C, B, Request(ue, C1, B1));
            Send(50.01 + (ue / 10.0), B, C, Refusal(ue));
        }

        Expect("findings", "kind cell other_cell", "low_success_rate C1 B1");
        Assert.InRange(Count(Counter.TrendLimit), 1000, 2 * Flood);
    }

    [Fact]
    public void The_errors_of_links_that_nobody_answers_give_way()
    {
        for (uint i = 0; i < Flood; i++)
        {
            SeeOnly(2 + (40.0 * i / Flood), Macro(100 + i), B);
            Send(2 + (40.0 * i / Flood), Macro(100 + i), B, [0xFF, 1, 2]);
        }

        Assert.InRange(Count(Counter.ProtocolErrorLimit), Flood / 2, Flood);
    }

    [Fact]
    public void Held_reports_give_way()
    {
        Repeat((time, cell) => Send(time, A, B, Overload(cell, "hhllll")));
        Send(50, C, B, Overload(C1, "hhllll"));
        Assert.InRange(Count(Counter.HeldReportLimit), 1, 2 * (Flood - 1000));
        Assert.Contains("C1", RowsOf("interference", "cell"));
    }

    [Fact]
    public void Cells_give_way()
    {
        Settings = new AnalysisSettings { Memory = new MemoryBudget(64 << 20) };
        Repeat((time, cell) =>
        {
            Send(time, A, B, Pdu(MessageType.ENBConfigurationUpdate, Added(Served(cell))));
            Send(time, B, A, Pdu(MessageType.ENBConfigurationUpdateAcknowledge));
        });
        Update(50, C, B, Added(Served(new Cell(C1.Eci + 9, Pci: 444))));
        Assert.InRange(Count(Counter.CellLimit), 1, Flood - 1000);
        Assert.Contains("444", RowsOf("cells", "pci"));
    }

    [Fact]
    public void Mobility_failures_give_way_and_keep_their_rows()
    {
        Repeat((time, cell) => Send(time, A, B, Rlf(B1.Pci, cell, crnti: cell.Eci & 0xFFFF)));
        Send(50, C, B, Rlf(B2.Pci, C1));
        Assert.NotEqual(0, Count(Counter.KpiLimit));
        Assert.Equal(Flood + 1, RowsOf("mobility_failures", "kind").Length);
        Assert.Contains("B2 C1 1", RowsOf("mobility_kpi", "source_cell target_cell too_late"));
    }

    private static void Repeat(Action<double, Cell> send)
    {
        for (int i = 0; i < Flood; i++)
        {
            send(2 + (40.0 * i / Flood), new Cell(0x100000 + (uint)i));
        }
    }
}
