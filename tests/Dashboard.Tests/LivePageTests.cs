using X2Stream.Dashboard.Tests.Fixtures;
using X2Stream.Dashboard.Web;

namespace X2Stream.Dashboard.Tests;

[EndToEnd]
public sealed class LivePageTests(Chromium chromium) : IDisposable
{
    private readonly MadeHistory _history = new();

    public void Dispose() => _history.Dispose();

    [Fact]
    public async Task The_page_follows_new_rows_and_tells_when_the_service_is_gone()
    {
        await using Site site = await Site.Of(_history, Use.Live);
        await using Visit visit = await chromium.Blank(site);
        await visit.Page.Clock.InstallAsync();
        await visit.Page.GotoAsync(site.Address);
        Assert.Equal("0", await visit.Tile("attempts"));

        _history.Add(
            [.. MadeNetwork.Totals(StartUs, [(Cell(1), Cell(2), 40_000, 39_999)]),
                Of("links", ("window_start", StartUs))]);
        await visit.Page.Clock.FastForwardAsync(20_000);
        await visit.Expect("#tile-attempts strong").ToHaveTextAsync("40,000");
        Assert.Equal(">99.9 %", await visit.Tile("success"));
        await visit.AssertFaultless();

        await site.Stop();
        await visit.Expect("#feed-state").ToHaveTextAsync("Service unreachable");
    }

    [Theory]
    [InlineData(1, 0, 0, "Healthy", "")]
    [InlineData(1, 0, 100, "Impaired", "10.0 % of the SCTP DATA never reached the probe in the last window")]
    [InlineData(6, 300, 0, "Silent", "No frame has come for 5 min")]
    [InlineData(6, 0, 0, "No X2AP", "none has held X2AP since 2026-03-02 08:01")]
    public async Task A_blind_probe_does_not_look_like_a_quiet_network(
        int clockMinute, int silentSeconds, int probeLoss, string state, string alert)
    {
        _history.Add(
            Of("links", ("window_start", StartUs), ("messages_a", 900), ("messages_b", 0), ("probe_loss", probeLoss)));
        _history.Page.Feed = new FeedHealth
        {
            Frames = 9_000_000,
            Messages = 8_000_000,
            ProbeLoss = probeLoss,
            ClockUs = Minute(clockMinute),
            SinceLastFrame = TimeSpan.FromSeconds(silentSeconds),
        };
        await using Site site = await Site.Of(_history, Use.Live);
        await using Visit visit = await chromium.Open(site);

        await visit.Expect("#feed-state").ToHaveTextAsync($"Feed: {state}");
        await visit.Expect("#alerts").ToContainTextAsync(alert);
        Assert.Equal(clockMinute > 1, await visit["#feed .hatched"].IsVisibleAsync());
        await visit.AssertFaultless();
    }

    [Fact]
    public async Task A_browser_is_asked_for_the_token_which_stays_out_of_the_link()
    {
        const string Token = "a-token-for-this-test";
        await using Site site = await Site.Of(_history, Use.Live, new HttpAccess("127.0.0.1") { Token = Token });
        await using Visit visit = await chromium.Open(site);

        await visit.Page.Keyboard.TypeAsync("wrong\n");
        await visit.Expect("#token").ToContainTextAsync("refused");
        await visit.Page.Keyboard.TypeAsync($"{Token}\n");
        await visit.Expect("#tile-attempts").ToBeVisibleAsync();
        await visit.Page.ReloadAsync();

        await visit.Expect("#tile-attempts").ToBeVisibleAsync();
        Assert.Equal(site.Address, visit.Page.Url);
    }
}
