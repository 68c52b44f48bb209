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

    private static Cell[] Cells(int first, int count) =>
        [.. Enumerable.Range(first, count).Select(i => new Cell(0x100000 + (uint)i, i % 504, Earfcn: i / 504))];
}
