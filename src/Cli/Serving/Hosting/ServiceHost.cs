using System.Net.Sockets;
using System.Reflection;
using System.Runtime.InteropServices;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using X2Stream.Cli.Serving.Monitoring;
using X2Stream.Cli.Serving.Settings;
using X2Stream.Dashboard.Web;

namespace X2Stream.Cli.Serving.Hosting;

/// <summary>
/// Runs a service, and then disposes of it, on the generic host, which brings the signals and the HTTP listener. The
/// listener outlasts the work, so a long drain can be watched.
/// </summary>
internal sealed class ServiceHost(Service service, HttpSettings? http, ServiceLog log)
{
    private const int MostConnections = 256;

    private static readonly TimeSpan TickInterval = TimeSpan.FromSeconds(1), HttpGrace = TimeSpan.FromSeconds(1);
    private static readonly string[] ReadMethods = [HttpMethods.Get, HttpMethods.Head];

    private static readonly string Version =
        typeof(ServiceHost).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;

    private readonly MetricSet _metrics = new();
    private readonly DateTimeOffset _startedAt = DateTimeOffset.UtcNow;
    private volatile bool _isOpen, _isStopping;
    private volatile HttpGuard? _guard;

    /// <summary>Hears the listener's URL once the service is open.</summary>
    public Action<string>? Serving { get; init; }

    /// <summary>Reads the settings again on SIGHUP. Without it that signal ends the process, as a hang-up.</summary>
    public Func<HttpSettings?>? Reload { get; init; }

    private string? Obstacle => _isStopping ? "stopping" : !_isOpen ? "starting" : service.Obstacle;

    public int Run()
    {
        using PosixSignalRegistration? hangUp =
            Reload is null ? null : PosixSignalRegistration.Create(PosixSignal.SIGHUP, OnHangUp);
        try
        {
            using (service.Page)
            using (service)
            {
                service.Claim();
                using IHost host =
                    http is null ? Host.CreateEmptyApplicationBuilder(null).Build() : BuildListener(http);
                return RunOn(host);
            }
        }
        catch (Exception error) when (error is IOException or InvalidDataException or UnauthorizedAccessException)
        {
            log.Error("failed", error.Message);
            return ExitCode.Failure;
        }
        finally
        {
            log.Flush(isLast: true);
        }
    }

    private static Task Say(HttpContext context, int status, string text)
    {
        (context.Response.StatusCode, context.Response.ContentType) = (status, "text/plain; charset=utf-8");
        return context.Response.WriteAsync(text + "\n");
    }

    private int RunOn(IHost host)
    {
        CancellationToken stopping = host.Services.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping;
        Start(host, stopping);
        CancellationTokenRegistration signal = stopping.Register(() =>
        {
            _isStopping = true;
            log.Info("stopping", "Stopping on a signal.");
        });
        var ticker = new Timer(_ => Tick());
        try
        {
            service.Open(_metrics, stopping);
            _isOpen = true;
            ticker.Change(TimeSpan.Zero, TickInterval);
            if (host is WebApplication { Urls.Count: > 0 } app)
            {
                log.Info("http", $"Serving {app.Urls.First()}/", ("url", app.Urls.First()));
                Serving?.Invoke(app.Urls.First());
            }

            log.Info("started", $"x2stream {Version} has started.", ("version", Version));
            return service.Run(stopping);
        }
        finally
        {
            signal.Dispose();
            ticker.DisposeAsync().AsTask().Wait(CancellationToken.None);
            host.StopAsync(HttpGrace).Wait(CancellationToken.None);
        }
    }

    private void Start(IHost host, CancellationToken stopping)
    {
        try
        {
            host.Start();
        }
        catch (OperationCanceledException) when (stopping.IsCancellationRequested)
        {
            // A signal came this early. The service still opens, and stops in the usual way.
        }
        catch (Exception error) when (error is IOException or SocketException)
        {
            throw new IOException($"Cannot serve HTTP on {http?.Address}: {error.GetBaseException().Message}.", error);
        }
    }

    private WebApplication BuildListener(HttpSettings settings)
    {
        // An empty builder reads no appsettings.json and no ASPNETCORE_* variable, and watches no folder.
        WebApplicationBuilder builder =
            WebApplication.CreateEmptyBuilder(new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory });
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            kestrel.AddServerHeader = false;
            kestrel.Limits.MaxConcurrentConnections = MostConnections;
            kestrel.Listen(settings.Address);
        });
        builder.Services.AddRoutingCore();
        WebApplication app = builder.Build();
        _guard = new HttpGuard(settings.Access);
        app.Use((context, next) => _guard.Invoke(context, next));
        app.Use(LogFailure);
        app.MapMethods("/healthz", ReadMethods, context => Say(context, StatusCodes.Status200OK, "ok"));
        app.MapMethods("/readyz", ReadMethods, context => Obstacle is { } obstacle
            ? Say(context, StatusCodes.Status503ServiceUnavailable, $"not ready: {obstacle}")
            : Say(context, StatusCodes.Status200OK, "ready"));
        app.MapMethods("/metrics", ReadMethods, context =>
        {
            context.Response.ContentType = "text/plain; version=0.0.4; charset=utf-8";
            return _metrics.Export(Measure, context.Response.Body, context.RequestAborted);
        });
        if (service.Page is { } page)
        {
            app.MapDashboard(page);
        }

        return app;
    }

    private async Task LogFailure(HttpContext context, RequestDelegate next)
    {
        try
        {
            await next(context);
        }
        catch (Exception error) when (!context.RequestAborted.IsCancellationRequested)
        {
            log.Error("http_failed", $"A request failed: {error}", ("path", context.Request.Path.Value));
            throw;
        }
    }

    private void OnHangUp(PosixSignalContext signal)
    {
        signal.Cancel = true;
        if (_isOpen)
        {
            service.RequestCheckpoint();
        }

        try
        {
            // The listener stays where it is, so the new access is judged for that address.
            if (Reload!() is { } reloaded && http is not null)
            {
                _guard = new HttpGuard(reloaded.Access with { Host = http.Access.Host });
            }

            log.Info("reloaded", "The settings were read again on SIGHUP.");
        }
        catch (Exception error) when (error is UsageException or IOException or InvalidDataException
            or UnauthorizedAccessException)
        {
            log.Error("reload_failed", $"{error.Message} The service goes on with the settings that it has.");
        }
    }

    private void Tick()
    {
        // A timer's calls overlap when the machine stalls.
        lock (service)
        {
            service.Tick();
        }

        log.Flush();
    }

    private void Measure(MetricSet metrics)
    {
        metrics.Gauge("build_info", "The version, as a label.", 1, ("version", Version));
        metrics.Gauge("ready", "Whether /readyz says yes.", Obstacle is null);
        metrics.Gauge("start_time_seconds", "When the process started.", _startedAt.ToUnixTimeSeconds());
        metrics.Gauge("resident_memory_bytes", "Resident memory of the process.", Environment.WorkingSet);
        metrics.Counter("cpu_seconds", "Processor time of the process.", Environment.CpuUsage.TotalTime.TotalSeconds);
        if (_isOpen)
        {
            service.Measure(metrics);
        }
    }
}
