using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Findings;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Mobility;
using X2Stream.Aggregate.Storage;

namespace X2Stream.Aggregate.Tests;

/// <summary>A peer that adds without end meets a limit, which is counted and costs other links nothing.</summary>
public sealed class LimitTests : Scenario
{
    public LimitTests() => (ComparesShards, End) = (false, 59);

    [Fact]
    public void An_attempt_over_the_limit_still_has_its_row()
    {
        Array.ForEach(Cells(0, 33), cell => Send(10, A, B, Candidate(cell)));
        Assert.Equal(1, Count(Counter.OpenAttemptLimit));
        Expect("handovers", "end_time outcome", [.. Enumerable.Repeat("15 preparation_timeout", 32), "10 unknown"]);
    }

    [Fact]
    public void Relations_are_limited()
    {
        UEContextInformationValue ue = Ue(1);
        Array.ForEach(Cells(0, 51_030), cell => Send(10, A, B, Request(target: cell, ue: ue)));
        HandOver(20, C, B);
        Assert.Equal(6, Count(Counter.KpiLimit));
        Assert.Contains("C1", RowsOf("handover_kpi", "source_cell"));
    }

    [Fact]
    public void Held_reports_are_limited()
    {
        ULHighInterferenceIndicationInfoItemValue[] targets = [.. Cells(0, 256).Select(cell =>
            new ULHighInterferenceIndicationInfoItemValue
            {
                TargetCellID = cell.Ecgi,
                UlInterferenceindication = Bits("1"),
            })];
        Send(10, A, B, Interference([.. Cells(0, 161).Select(cell =>
            new CellInformationItemValue { CellID = cell.Ecgi, UlHighInterferenceIndicationInfo = targets })]));
        Send(20, C, B, Hii(C1, B1, "1"));
        Assert.Equal((161 * 256) - 41_024, Count(Counter.HeldReportLimit));
        Assert.Contains("C1", RowsOf("interference", "cell"));
    }

    [Fact]
    public void Cells_and_their_loads_are_limited()
    {
        foreach (Cell[] cells in Cells(0, 51_200).Chunk(256))
        {
            Send(10, A, B, Loads([.. cells.Select(cell => new CellMeasurementResultItemValue { CellID = cell.Ecgi })]));
            Send(10, A, B, Pdu(MessageType.CellActivationResponse, CellActivationResponseIEs.ActivatedCellList(
                [.. cells.Select(cell => new ActivatedCellListItemValue { Ecgi = cell.Ecgi })])));
        }

        Assert.Equal((51_200 - 50_512, 51_200 - 41_024), (Count(Counter.CellLoadLimit), Count(Counter.CellLimit)));
    }

    [Fact]
    public void The_neighbours_of_a_cell_are_limited()
    {
        for (int peer = 0; peer < 5; peer++)
        {
            Send(1 + peer, A, Macro(10 + (uint)peer), SetupRequest(A, [Served(A1, Cells(512 * peer, 512))]));
        }

        Assert.Equal((512, 2048), (Count(Counter.NeighbourLimit), RowsOf("neighbours", "state").Length));
    }

    [Fact]
    public void Updates_that_wait_for_an_answer_are_limited()
    {
        byte[] update =
            Pdu(MessageType.ENBConfigurationUpdate, Added([.. Enumerable.Repeat(Served(A1, Cells(0, 512)), 32)]));
        for (uint peer = 0; peer < 127; peer++)
        {
            Send(1, A, Macro(10 + peer), update);
        }

        Assert.Equal(1, Count(Counter.PendingUpdateLimit));
    }

    [Fact]
    public void Kinds_of_protocol_error_are_limited()
    {
        Send(
            1, A, B,
            Pdu(
                MessageType.ResetResponse,
                [.. Enumerable.Range(1000, 20_040).Select(id => VendorIe with { Id = id })]));
        Assert.Equal((20_040, 8), (Count(Counter.UnknownIes), Count(Counter.ProtocolErrorLimit)));
    }

    [Fact]
    public void The_links_behind_a_gateway_are_limited()
    {
        for (uint peer = 0; peer < 100_005; peer++)
        {
            Send(1, A, Gateway, Wrapped(A, new Node(1000 + peer, 20), null));
        }

        Assert.InRange(Count(Counter.TooManyGatewayLinks), 5, 6);
    }

    [Fact]
    public void The_memory_of_messages_through_gateways_is_limited()
    {
        var links = new LinkCorrelator(Settings, new EventOutbox(1));
        byte[] pdu = Wrapped(
            A, B,
            Pdu(
                MessageType.ResetResponse,
                ResetResponseIEs.CriticalityDiagnostics(new()) with { Value = new byte[4] }));
        links.AdvanceTo(Start);
        for (int i = 0; i < 500_003; i++)
        {
            BitConverter.TryWriteBytes(pdu.AsSpan(^4), i);
            links.OnMessage(0, 0, pdu);
        }

        Assert.Equal((3, 500_003), (links.Counters[Counter.GatewayMemoryLimit], links.Counters[Counter.NotNeeded]));
    }

    [Fact]
    public void The_rows_of_a_large_window_leave_in_sorted_pieces()
    {
        var table = Tables.EndcTables.SgnbProcedures;
        List<(int Count, long FirstLink)> pieces = [];
        var rows = new Rows.RowSet
        {
            Overflow = piece => pieces.Add((piece.Batch.Count, piece.Batch[piece.IndexAt(0)].Slots[1])),
        };
        for (int link = 120_000; link > 0; link--)
        {
            Rows.RowWriter row = rows.Add(table);
            row.Time(0);
            row.Code(link);
        }

        rows.Seal();
        Assert.Equal([(50_000, 70_001), (50_000, 20_001)], pieces);
        Assert.Equal(20_000, rows.Ordered(table).Batch.Count);
    }

    [Theory]
    [InlineData(50_000, false, 0)]
    [InlineData(50_001, false, 24)]
    [InlineData(5000, true, 2)]
    public void Pieces_are_small_where_a_window_is_too_large_or_flooded(int count, bool strained, int pieces)
    {
        var table = Tables.EndcTables.SgnbProcedures;
        List<int> sizes = [];
        var rows = new Rows.RowSet { Overflow = piece => sizes.Add(piece.Batch.Count), IsStrained = strained };
        rows.Reserve(table, count);
        for (int i = 0; i < count; i++)
        {
            rows.Add(table).Time(i);
        }

        Assert.Equal(Enumerable.Repeat(2048, pieces), sizes);
        Assert.Equal(count, rows.Count + sizes.Sum());
    }

    [Fact]
    public void Completions_and_trends_are_limited()
    {
        var counters = new Counters();
        var completions = new RecentCompletions(AnalysisSettings.Minute, counters);
        var trends = new CellTrends(new Admissions(counters), verdicts: null);
        for (uint i = 0; i < 1_000_002; i++)
        {
            completions.Add(new HandoverEvent { S1apId = i }, Start);
            trends.AddAttempts(new CellId(i), 1);
        }

        completions.Settle();
        Assert.Equal((2, 2), (counters[Counter.CompletionLimit], counters[Counter.TrendLimit]));
    }

    [Fact]
    public void Beyond_the_free_size_each_link_has_a_quota_in_each_window_up_to_the_limit()
    {
        var counters = new Counters();
        var admission = new Admission(new(counters), Counter.KpiLimit, freeSize: 10, quota: 1, limit: 20);
        Assert.Equal([true, true, false, true], [Admits(1, 9), Admits(1, 10), Admits(1, 11), Admits(2, 11)]);
        admission.NextWindow();
        Assert.Equal([true, false], [Admits(1, 12), Admits(3, 20)]);
        Assert.Equal(2, counters[Counter.KpiLimit]);

        bool Admits(long link, int size) => admission.Admits(new Origin(link, IsUnanswered: false), size);
    }

    private static Cell[] Cells(int first, int count) =>
        [.. Enumerable.Range(first, count).Select(i => new Cell(0x100000 + (uint)i, i % 504, Earfcn: i / 504))];
}
