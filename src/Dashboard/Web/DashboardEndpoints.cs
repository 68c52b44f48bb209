using System.Globalization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Tables;
using X2Stream.Dashboard.Answers;
using X2Stream.Dashboard.Storage;

namespace X2Stream.Dashboard.Web;

/// <summary>Puts the page and its API on the host's listener.</summary>
internal static class DashboardEndpoints
{
    private const string Json = "application/json";
    private const int MaxLimit = 10_000;
    private const long LatestTimeMs = 253_402_300_799_999;

    private static readonly string[] ReadMethods = [HttpMethods.Get, HttpMethods.Head];

    /// <summary>Guards every path of the listener. Call it before any other middleware.</summary>
    /// <exception cref="InvalidDataException">The access has a <see cref="HttpAccess.Refusal"/>.</exception>
    public static void UseGuard(this WebApplication app, HttpAccess access) => app.Use(new HttpGuard(access).Invoke);

    public static void MapDashboard(this WebApplication app, History history)
    {
        var cache = new AnswerCache(history);
        app.Lifetime.ApplicationStopped.Register(cache.Dispose);
        void Map(string path, RequestDelegate handler) => app.MapMethods(path, ReadMethods, handler);
        void MapAnswer(string path, Func<HttpRequest, Func<Snapshot, byte[]>> read) =>
            Map($"/api/v1/{path}", context => Answer(context, cache, read));

        Map("/", context =>
        {
            context.Response.Headers.ContentSecurityPolicy = PageText.LivePolicy;
            return Send(context, "text/html; charset=utf-8", PageText.Live);
        });
        Map("/api/v1/status", context => Send(context, Json, StatusAnswer.Write(history.Snapshot())));
        MapAnswer("overview", request => Ranked(request, OverviewAnswer.DefaultLimit, OverviewAnswer.Write));
        MapAnswer("network", request => Ranked(request, NetworkAnswer.DefaultLimit, NetworkAnswer.Write));
        MapAnswer("interference/{indicator}", Interference);
        MapAnswer("cells",
            _ => snapshot => DirectoryAnswer.Write(snapshot, [.. DirectoryAnswer.KnownCells(snapshot).Order()]));
        MapAnswer("cells/{cell}", Cell);
        Map("/api/{**rest}", context => Problem.Send(context, StatusCodes.Status404NotFound,
            "Under /api/v1 are status, overview, network, interference/{indicator}, cells and cells/{cell}."));
    }

    private static async Task Answer(
        HttpContext context, AnswerCache cache, Func<HttpRequest, Func<Snapshot, byte[]>> read)
    {
        Func<Snapshot, byte[]> make;
        try
        {
            make = read(context.Request);
        }
        catch (BadHttpRequestException error)
        {
            await Problem.Send(context, error.StatusCode, error.Message);
            return;
        }

        byte[]? answer =
            await cache.Get(context.Request.Path + context.Request.QueryString, make, context.RequestAborted);
        await (answer is null
            ? Problem.Send(context, StatusCodes.Status503ServiceUnavailable, "Too many requests are waiting.")
            : Send(context, Json, answer));
    }

    private static Task Send(HttpContext context, string type, byte[] body)
    {
        context.Response.ContentType = type;
        context.Response.ContentLength = body.Length;
        return context.Response.Body.WriteAsync(body, context.RequestAborted).AsTask();
    }

    private static Func<Snapshot, byte[]> Ranked(HttpRequest request, int defaultLimit, Func<Scope, int, byte[]> write)
    {
        Func<Snapshot, Scope> scope = Range(request);
        string? text = request.Query["limit"];
        return (text is null ? defaultLimit : WholeNumber(text)) is long limit and <= MaxLimit
            ? snapshot => write(scope(snapshot), (int)limit)
            : throw new BadHttpRequestException($"limit must be a whole number up to {MaxLimit}.");
    }

    private static Func<Snapshot, byte[]> Interference(HttpRequest request)
    {
        string[] labels = Array.ConvertAll(Enum.GetValues<Indicator>(), AnswerWriter.Label);
        int index = Array.IndexOf(labels, request.RouteValues["indicator"] as string);
        byte[] Write(Scope scope, int limit) => InterferenceAnswer.Write(scope, (Indicator)index, limit);
        return index >= 0
            ? Ranked(request, InterferenceAnswer.DefaultLimit, Write)
            : throw new BadHttpRequestException(
                $"The indicators are {string.Join(", ", labels)}.", StatusCodes.Status404NotFound);
    }

    private static Func<Snapshot, byte[]> Cell(HttpRequest request)
    {
        Func<Snapshot, Scope> scope = Range(request);
        return CellId.TryParse(request.RouteValues["cell"] as string, out CellId cell)
            ? snapshot => new CellAnswer(scope(snapshot), [cell.Code]).Write([cell.Code])
            : throw new BadHttpRequestException("A cell is written MCC-MNC-ECI, as 001-01-105217.");
    }

    private static Func<Snapshot, Scope> Range(HttpRequest request)
    {
        long? fromUs = TimeUs(request, "from"), toUs = TimeUs(request, "to");
        return fromUs > toUs
            ? throw new BadHttpRequestException("from must not be after to.")
            : snapshot => new Scope(snapshot, fromUs, toUs);
    }

    private static long? TimeUs(HttpRequest request, string name)
    {
        string? text = request.Query[name];
        if (text is null)
        {
            return null;
        }

        if (WholeNumber(text) is long ms and <= LatestTimeMs)
        {
            return ms * 1000;
        }

        const string Rfc3339 = "yyyy-MM-dd'T'HH:mm:ss.FFFFFFFK";
        return DateTimeOffset.TryParseExact(
            text, Rfc3339, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out DateTimeOffset time)
            ? time.ToUnixTimeMilliseconds() * 1000
            : throw new BadHttpRequestException($"{name} must be milliseconds since 1970, or an RFC 3339 time.");
    }

    private static long? WholeNumber(string text) =>
        long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out long number) ? number : null;
}
