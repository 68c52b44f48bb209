using Microsoft.Playwright;
using X2Stream.Dashboard.Tests.Fixtures;

[assembly: AssemblyFixture(typeof(Chromium))]

namespace X2Stream.Dashboard.Tests.Fixtures;

/// <summary>One headless browser for all tests, started by the first that needs it.</summary>
public sealed class Chromium : IAsyncDisposable
{
    private readonly Lock _lock = new();
    private IPlaywright _playwright;
    private Task<IBrowser> _browser;

    internal async Task<Visit> Open(Site site, string route = "", ColorScheme scheme = ColorScheme.Light)
    {
        Visit visit = await Blank(site, scheme);
        await visit.Page.GotoAsync(site.Address + route);
        await visit.Settled();
        return visit;
    }

    internal async Task<Visit> Blank(Site site, ColorScheme scheme = ColorScheme.Light)
    {
        string path = Outside.Program("chromium");
        lock (_lock)
        {
            _browser ??= Launch(path);
        }

        IPage page = await (await _browser).NewPageAsync(new()
        {
            ColorScheme = scheme,
            ViewportSize = new() { Width = 1360, Height = 900 },
        });
        page.SetDefaultTimeout(Visit.PatienceMs);
        return new Visit(page, site.Address);
    }

    public async ValueTask DisposeAsync()
    {
        if (_browser is { IsCompletedSuccessfully: true })
        {
            await (await _browser).DisposeAsync();
        }

        _playwright?.Dispose();
    }

    private async Task<IBrowser> Launch(string path)
    {
        Assertions.SetDefaultExpectTimeout(Visit.PatienceMs);
        _playwright = await Playwright.CreateAsync();
        return await _playwright.Chromium.LaunchAsync(new()
        {
            ExecutablePath = path,
            Args = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update",
                "--disable-sync"],
        });
    }
}
