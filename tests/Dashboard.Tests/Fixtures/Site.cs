using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using X2Stream.Dashboard.Web;
using X2Stream.History.Layout;

namespace X2Stream.Dashboard.Tests.Fixtures;

public enum Use { Live, Report }

/// <summary>A history in one of its two uses: on a loopback port of its own, or as a file.</summary>
internal sealed class Site : IAsyncDisposable
{
    private readonly TempFolder _folder = new();
    private WebApplication _app;

    public string Address { get; private set; }

    public static async Task<Site> Of(
        MadeHistory history, Use use, HttpAccess access = null, int maxBytes = Report.MaxBytes, Period? period = null)
    {
        var site = new Site();
        if (use == Use.Report)
        {
            File.WriteAllBytes(site._folder["report.html"], history.ReportOf(period ?? Period.All, maxBytes));
            site.Address = new Uri(site._folder["report.html"]).AbsoluteUri;
            return site;
        }

        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        builder.Services.AddRoutingCore();
        WebApplication app = site._app = builder.Build();
        app.UseGuard(access ?? new HttpAccess("127.0.0.1"));
        app.MapDashboard(history.Page);
        app.MapGet("/healthz", context => context.Response.WriteAsync("ok"));
        app.MapGet("/metrics", context => context.Response.WriteAsync("ok"));
        await app.StartAsync();
        site.Address = $"{app.Urls.Single()}/";
        return site;
    }

    public HttpClient Client() => new(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new Uri(Address) };

    public Task Stop() => _app?.StopAsync() ?? Task.CompletedTask;

    public async ValueTask DisposeAsync()
    {
        await Stop();
        await (_app?.DisposeAsync() ?? ValueTask.CompletedTask);
        _folder.Dispose();
    }
}
