using System.Collections.Concurrent;
using Microsoft.Playwright;

namespace X2Stream.Dashboard.Tests.Fixtures;

/// <summary>An open page, which notes every console error and every request beyond its own site.</summary>
internal sealed class Visit : IAsyncDisposable
{
    public const int PatienceMs = 60_000;

    private readonly ConcurrentQueue<string> _faults = [];

    public Visit(IPage page, string address)
    {
        Page = page;
        page.PageError += (_, error) => _faults.Enqueue(error);
        page.Console += (_, message) => NoteIf(message.Type is "error" or "warning", message.Text);
        page.Request += (_, request) => NoteIf(!request.Url.StartsWith(address, StringComparison.Ordinal), request.Url);
    }

    public IPage Page { get; }

    public ILocator this[string selector] => Page.Locator(selector);

    public ILocatorAssertions Expect(string selector) => Assertions.Expect(this[selector].First);

    public Task Settled() =>
        Page.WaitForSelectorAsync("main[aria-busy=false]", new() { State = WaitForSelectorState.Attached });

    /// <summary>Follows a link within the page, and waits until its view is drawn.</summary>
    public async Task Go(string route)
    {
        await Page.EvaluateAsync(
            """
            route => location.hash === route || new Promise(done => {
              addEventListener('hashchange', () => done(), { once: true });
              location.hash = route;
            })
            """, route);
        await Settled();
    }

    public Task<string> Tile(string name) => this[$"#tile-{name} strong"].InnerTextAsync();

    /// <summary>The lines of a card's export, the head first.</summary>
    public async Task<string[]> Csv(string card)
    {
        IDownload download =
            await Page.RunAndWaitForDownloadAsync(() => this[$"#{card} button:text-is('CSV')"].ClickAsync());
        return await File.ReadAllLinesAsync(await download.PathAsync());
    }

    public async Task AssertFaultless()
    {
        Assert.Equal("", string.Join('\n', _faults) + string.Concat(await this["#error"].AllInnerTextsAsync()));
        Assert.False(
            await Page.EvaluateAsync<bool>("'hacked' in window || !!document.querySelector('main script, img')"));
        Assert.DoesNotMatch(@"\b(NaN|undefined|Infinity|null|false)\b|\[object", await this["body"].InnerTextAsync());
    }

    public async ValueTask DisposeAsync() => await Page.Context.CloseAsync();

    private void NoteIf(bool faulty, string text)
    {
        if (faulty)
        {
            _faults.Enqueue(text);
        }
    }
}
