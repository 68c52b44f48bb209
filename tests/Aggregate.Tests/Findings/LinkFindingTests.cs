namespace X2Stream.Aggregate.Tests;

public sealed class LinkFindingTests : FindingScenario
{
    private const string Ends = "time state kind enb other_enb";

    public LinkFindingTests() => End = 2 * 3600;

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void A_link_flaps_from_its_third_loss(int losses)
    {
        Flap(A, B, 10, losses);
        Expect("findings", Ends, losses < 3 ? [] : ["180 opened flapping_link A B", "3780 closed flapping_link A B"]);
    }

    [Fact]
    public void An_enb_explains_its_links_although_they_do_not_fail_in_step()
    {
        Flap(A, B, 10, 5);
        Flap(B, C, 25, 5);
        Flap(Macro(8), B, 40, 5);
        Expect("findings", "state kind enb other_enb", "opened flapping_link B -", "closed flapping_link B -");
    }

    [Fact]
    public void A_site_that_restarts_once_is_not_flapping()
    {
        Array.ForEach([A, C, Macro(8), Macro(12)], peer => Flap(peer, B, 10, 1));
        Array.ForEach([A, C, Macro(8), Macro(12)], peer => SetUp(300, peer, B));
        ExpectNo("findings");
    }

    [Fact]
    public void Many_enbs_behind_one_address_are_no_flapping_link()
    {
        for (uint id = 10; id < 20; id++)
        {
            Send(60 * (id - 10), A, B, SetupRequest(Macro(id)));
            Send((60 * (id - 10)) + 1, B, A, SetupResponse(B));
        }

        ExpectNo("findings");
    }

    [Theory]
    [InlineData(5)]
    [InlineData(60)]
    public void Set_ups_that_stay_refused_are_one_finding_and_no_flapping(int secondsApart)
    {
        for (int time = 1; time < 6 * secondsApart; time += secondsApart)
        {
            Connect(time, A, B);
            Send(time + 0.1, A, B, SetupRequest(A));
            Send(time + 0.2, B, A, RefusalToWait(MessageType.X2SetupFailure, TimeToWait.V1s));
            Abort(time + 0.3, B, A);
        }

        Expect("findings", Ends,
            secondsApart < 60 ? [] : ["180 opened refused_setup A -", "3960 closed refused_setup A -"]);
    }

    private void Flap(Node from, Node to, int first, int losses)
    {
        for (int time = first; time < first + (60 * losses); time += 60)
        {
            Connect(time, from, to);
            SetUp(time + 1, from, to);
            Abort(time + 40, to, from);
        }
    }
}
