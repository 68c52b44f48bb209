using X2Stream.Aggregate.Storage;

namespace X2Stream.Aggregate.Tests;

/// <summary>At the budget a flood gives way in the link stage, is counted, and costs other links nothing.</summary>
public sealed class LinkBudgetTests : Scenario
{
    /// <summary>So small a budget leaves an eighth for state.</summary>
    private const long StateBytes = 4 << 20;

    public LinkBudgetTests()
    {
        (ComparesShards, End) = (false, 59);
        Settings = new AnalysisSettings { Memory = new MemoryBudget(8 * StateBytes) };
    }

    [Fact]
    public void Unanswered_requests_give_way_oldest_first_and_keep_their_rows()
    {
        HandOver(1, A, C);
        Flood(2, 30_000);
        Prepare(3, A, C);
        Send(3.1, A, C, Request(7, target: C1));
        Flood(3.2, 100);
        Send(4, C, A, ContextRelease());

        string[] rows = RowsOf("handovers", "target_cell start_time end_time outcome");
        Assert.Equal(
            ["C1 1 1.09 completed", "C1 3 4 completed", "C1 3.1 8.1 preparation_timeout"],
            rows.Where(row => row[0] == 'C'));
        Assert.Equal(100, rows.Count(row => row == "B1 3.2 8.2 unknown"));
        Assert.Equal(30_103, rows.Length);
        Assert.InRange(Count(Counter.OpenAttemptLimit), 10_000, 30_000);
        Expect("links", "node_a node_b", "A C");
        Assert.Equal(100, Count(Counter.LinkLimit));
    }

    [Fact]
    public void A_flood_that_only_sctp_acknowledges_gives_way_too()
    {
        HandOver(1, A, C);
        for (uint sender = 100; sender < 8_000; sender++)
        {
            (Node node, double time) = (Macro(sender, cells: 1), 2 + (sender / 8_000.0));
            SeeOnly(time, node, B);
            Send(time, node, B, Request(5, node.Cells[0]));
            Hear(time, B, node);
        }

        HandOver(4, C, A);
        Expect("links", "node_a node_b", "A C");
        Assert.Contains("A1 1", RowsOf("handover_kpi", "target_cell completed"));
    }

    [Fact]
    public void One_link_keeps_to_its_quota()
    {
        for (int ue = 0; ue < 30_000; ue++)
        {
            Send(2, A, B, Request(ue));
        }

        HandOver(3, A, C);
        Assert.Equal(["completed C1"], RowsOf("handovers", "outcome target_cell").Where(row => row[^2] == 'C'));
        Assert.InRange(30_000 - Count(Counter.OpenAttemptLimit), MemoryGuard.LinkQuota, StateBytes / 128);
    }

    [Fact]
    public void Below_the_budget_nothing_gives_way()
    {
        (Settings, ComparesShards) = (new AnalysisSettings(), true);
        Flood(2, 5_000);
        Assert.Equal((0, 0), (Count(Counter.OpenAttemptLimit), Count(Counter.LinkLimit)));
    }

    [Fact]
    public void Attempts_of_one_identity_are_limited_and_keep_their_rows()
    {
        Array.ForEach(Cells(33), cell => Send(10, A, B, Candidate(cell)));
        Assert.Equal(1, Count(Counter.OpenAttemptLimit));
        Expect("handovers", "end_time outcome", [.. Enumerable.Repeat("15 preparation_timeout", 32), "10 unknown"]);
    }

    [Fact]
    public void Unanswered_updates_leave_room_for_those_of_other_links()
    {
        byte[] update =
            Pdu(MessageType.ENBConfigurationUpdate, Added([.. Enumerable.Repeat(Served(A1, Cells(512)), 8)]));
        for (uint peer = 0; peer < 100; peer++)
        {
            SeeOnly(1 + (peer / 100.0), A, Macro(10 + peer));
            Send(1 + (peer / 100.0), A, Macro(10 + peer), update);
        }

        Update(5, B, C, Added(Served(B1)));
        Assert.InRange(Count(Counter.PendingUpdateLimit), 50, 90);
        Expect("cells", "cell", "B1");
    }

    [Fact]
    public void Links_that_one_peer_names_behind_a_gateway_give_way()
    {
        Send(1, B, Gateway, Wrapped(B, C, Request(5, B1, C1)));
        Send(1.1, Gateway, B, Wrapped(C, B, Acknowledge()));
        for (uint peer = 0; peer < 20_000; peer++)
        {
            Send(2 + (peer / 20_000.0), A, Gateway, Wrapped(A, new Node(1000 + peer, 20), null));
        }

        Send(4, Gateway, B, Wrapped(C, B, ContextRelease()));
        Assert.InRange(Count(Counter.TooManyGatewayLinks), 10_000, 19_000);
        Expect("handovers", "outcome", "completed");
    }

    [Fact]
    public void The_memory_of_messages_through_gateways_gives_way()
    {
        Ie filler = ResetResponseIEs.CriticalityDiagnostics(new());
        for (int i = 0; i < 100_000; i++)
        {
            byte[] message = Pdu(MessageType.ResetResponse, filler with { Value = BitConverter.GetBytes(i) });
            Send(1, A, Gateway, Wrapped(A, B, message));
        }

        Assert.InRange(Count(Counter.GatewayMemoryLimit), 40_000, 90_000);
        Assert.Equal(100_000, Count(Counter.NotNeeded));
    }

    private static Cell[] Cells(int count) =>
        [.. Enumerable.Range(0, count).Select(i => new Cell(0x100000 + (uint)i, i % 504, Earfcn: i / 504))];

    /// <summary>Requests from a hundred addresses, to which nothing is ever sent.</summary>
    private void Flood(double time, int requests)
    {
        Node[] senders = [.. Enumerable.Range(100, 100).Select(id => Macro((uint)id))];
        Array.ForEach(senders, sender => SeeOnly(time, sender, B));
        for (int i = 0; i < requests; i++)
        {
            Send(time, senders[i % 100], B, Request((int)(time * 1000) + (i / 100), senders[i % 100].Cells[0]));
        }
    }
}
