using System.Diagnostics;
using System.Globalization;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Microsoft.Playwright;

namespace X2Stream.Views;

/// <summary>Times each view in a new tab of an idle browser, against a new service that has no answer cached.</summary>
internal static class ViewTimes
{
    private const double MostSeconds = 2, MostMib = 1024;

    /// <summary>The seconds from the start of the navigation to the first frame with the finished view.</summary>
    private const string NotePaint = """
        window.painted = new Promise(done => new MutationObserver(() => {
          if (document.querySelector('main[aria-busy=false]')) {
            requestAnimationFrame(() => setTimeout(() => done(performance.now() / 1000)));
          }
        }).observe(document, { subtree: true, attributeFilter: ['aria-busy'] }));
        """;

    private static readonly string[] Views =
    [
        "overview?", "losses?", "changes?against=day", "changes?against=week", "totals?by=site", "interference?",
        "network?", "cell?q=site 12", "cell?cell=001-01-3840001",
    ];

    /// <returns>Whether every view kept to both bounds, as it opens and over all the history.</returns>
    public static async Task<bool> Print(string executable, string history)
    {
        using IPlaywright playwright = await Playwright.CreateAsync();
        await using IBrowser browser = await playwright.Chromium.LaunchAsync(new()
        {
            ExecutablePath = Environment.GetEnvironmentVariable("PATH")!.Split(Path.PathSeparator)
                .Select(folder => Path.Combine(folder, "chromium")).First(File.Exists),
            Args = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"],
        });
        Console.WriteLine("| View | The last 24 h, as it opens | All days | Most memory |\n|---|---|---|---|");
        bool passes = true;
        foreach (string view in Views)
        {
            (double Seconds, double Mib)[] runs =
            [
                await Measure(browser, executable, history, view),
                await Measure(browser, executable, history, $"{view}&last=all"),
            ];
            Console.WriteLine(
                $"| `{view.TrimEnd('?')}` | {runs[0].Seconds:F2} s | {runs[1].Seconds:F2} s | "
                + $"{runs.Max(run => run.Mib):F0} MiB |");
            passes &= runs.All(run => run.Seconds <= MostSeconds && run.Mib < MostMib);
        }

        Console.WriteLine(passes ? "\nPASSED" : $"\nFAILED: a view took over {MostSeconds} s or {MostMib} MiB.");
        return passes;
    }

    private static async Task<(double Seconds, double Mib)> Measure(
        IBrowser browser, string executable, string history, string view)
    {
        using Process service = Process.Start(
            new ProcessStartInfo(executable, ["serve", "--history", history, "--http", "0", "--log-format", "json"])
            {
                RedirectStandardError = true,
            })!;
        try
        {
            JsonNode line = JsonNode.Parse((await service.StandardError.ReadLineAsync())!)!;
            await using IBrowserContext context = await browser.NewContextAsync();
            IPage page = await context.NewPageAsync();
            await page.AddInitScriptAsync(NotePaint);

            // A new window keeps the browser busy for a while, which is no part of the page.
            await Task.Delay(TimeSpan.FromSeconds(1.5));
            await page.GotoAsync($"{line["url"] ?? throw new IOException($"{line}")}/#/{view}");
            double seconds = await page.EvaluateAsync<double>("painted");
            string peak =
                Regex.Match(File.ReadAllText($"/proc/{service.Id}/status"), @"VmHWM:\s*(\d+)").Groups[1].Value;
            return await page.Locator("#error").AllInnerTextsAsync() is [var error]
                ? throw new IOException($"{view}: {error}")
                : (seconds, double.Parse(peak, CultureInfo.InvariantCulture) / 1024);
        }
        finally
        {
            service.Kill();
            await service.WaitForExitAsync();
        }
    }
}
