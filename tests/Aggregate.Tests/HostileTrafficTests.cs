using X2Stream.Decode.Tests;

namespace X2Stream.Aggregate.Tests;

/// <summary>
/// Whatever comes, nothing throws, each message has one fate, and shards and checkpoints change no row.
/// </summary>
public sealed class HostileTrafficTests : Scenario
{
    private static readonly Node[] Nodes = [A, B, C, Macro(400), new(0x2F0, 28, new Cell(0x2F0))];

    [Theory]
    [InlineData(1, false)]
    [InlineData(2, true)]
    [InlineData(3, false)]
    public void Random_and_mutated_messages_of_every_type(int seed, bool strict)
    {
        (Settings, End) = (new() { Strict = strict, ReportHold = AnalysisSettings.Minute }, 400);
        var random = new Random(seed);
        var values = new RandomValues(seed);
        foreach (MessageType type in RandomValues.Messages)
        {
            byte[] pdu = values.Pdu(type);
            for (int copy = 0; copy < 12; copy++)
            {
                Deliver(
                    random, 300 * random.NextDouble(), copy == 0 ? Pdu(type) : copy == 1 ? pdu : Mutated(random, pdu));
            }
        }

        Assert.InRange(Count(Counter.Undecodable), 100, 1200);
        Assert.InRange(Count(Counter.Analysed), 100, 1200);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    public void Each_request_has_one_row_in_any_order_of_messages(int seed)
    {
        End = 1500;
        var random = new Random(seed);
        int requests = 0, additions = 0;
        for (int i = 0; i < 4000; i++)
        {
            int kind = random.Next(24);
            requests += kind < 4 ? 1 : 0;
            additions += kind == 4 ? 1 : 0;
            Deliver(random, i / 20.0, Draw(random, kind));
        }

        Assert.Equal(
            (requests, additions), (RowsOf("handovers", "outcome").Length, RowsOf("sgnb_additions", "outcome").Length));
        Assert.Equal(0, Count(Counter.Undecodable));
        Assert.Equal(Sum(RowsOf("handover_kpi", "attempts")) * 2, Sum(RowsOf("enb_kpi", "attempts")));

        static int Sum(string[] counts) => counts.Sum(int.Parse);
    }

    private static byte[] Draw(Random random, int kind)
    {
        Cell Any() => random.GetItems(Nodes[random.Next(Nodes.Length)].Cells, 1)[0];
        int old = 5 + random.Next(2), @new = 6 + random.Next(2);
        return kind switch
        {
            < 2 => Request(old, Any(), Any(), Ue(random.Next(2))),
            < 4 => Candidate(Any(), (CHOtrigger)random.Next(2)),
            4 => Addition(old),
            5 or 6 => Acknowledge(old, @new),
            7 => Acknowledge(5, @new, Any()),
            8 => Refusal(old),
            9 => Cancel(old, @new, random.Next(2) == 0 ? TrelocprepExpiry : Unspecified),
            10 => Withdrawal(),
            11 => Success(Any(), @new),
            12 or 13 => ContextRelease(old, @new),
            14 => Sgnb(MessageType.SgNBAdditionRequestAcknowledge, old, 70000),
            15 => Reconfigured(old),
            16 => Overload(Any(), new string(random.GetItems<char>("hhml", 6))),
            17 => Hii(Any(), Any(), "111111"),
            18 => Rlf(Any().Pci, Any()),
            19 => Report((HandoverReportType)random.Next(2), Any(), Any()),
            20 => Pdu(
                MessageType.ENBConfigurationUpdate,
                Modified(Any(), Any() with { Pci = 1 }, random.Next(2) == 0, [Any(), Any()])),
            21 => Pdu(MessageType.ENBConfigurationUpdateAcknowledge),
            22 => SetupResponse(Nodes[random.Next(Nodes.Length)]),
            _ => random.Next(4) == 0 ? Reset : Pdu(MessageType.RetrieveUEContextResponse, Ids(old, @new)),
        };
    }

    private static byte[] Mutated(Random random, byte[] pdu)
    {
        byte[] mutated = random.Next(8) == 0 ? pdu[..random.Next(1, pdu.Length)] : [.. pdu];
        mutated[random.Next(mutated.Length)] ^= (byte)(1 << random.Next(8));
        return mutated;
    }

    private void Deliver(Random random, double time, byte[] pdu)
    {
        int first = random.Next(Nodes.Length);
        (Node from, Node to) = (Nodes[first], Nodes[(first + random.Next(1, Nodes.Length)) % Nodes.Length]);
        bool wraps = random.Next(5) == 0;
        Send(time, from, wraps ? Gateway : to, wraps ? Wrapped(from, to, pdu) : pdu);
        Action<double, Node, Node> mishap =
            random.Next(100) switch { 0 => Abort, 1 => Miss, 2 => Connect, 3 => Forget, _ => null };
        mishap?.Invoke(time + 0.001, from, wraps ? Gateway : to);
    }
}
