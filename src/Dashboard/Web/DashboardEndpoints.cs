using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using X2Stream.Aggregate.Tables;
using X2Stream.Dashboard.Answers;
using X2Stream.Dashboard.Queries;
using X2Stream.History;

namespace X2Stream.Dashboard.Web;

/// <summary>Puts the page and its API on the host's listener.</summary>
internal static class DashboardEndpoints
{
    private const string Json = "application/json";

    private static readonly string[] ReadMethods = [HttpMethods.Get, HttpMethods.Head];

    /// <summary>Guards every path of the listener. Call it before any other middleware.</summary>
    /// <exception cref="InvalidDataException">The access has a <see cref="HttpAccess.Refusal"/>.</exception>
    public static void UseGuard(this WebApplication app, HttpAccess access) => app.Use(new HttpGuard(access).Invoke);

    public static void MapDashboard(this WebApplication app, PageSource source)
    {
        var cache = new AnswerCache(source);
        app.Lifetime.ApplicationStopped.Register(cache.Dispose);
        List<string> paths = [];
        void Map(string path, RequestDelegate handler) => app.MapMethods(path, ReadMethods, handler);
        void MapAnswer(string path, Func<ApiRequest, Func<Scope, byte[]>> read, bool isKept = true)
        {
            paths.Add(path);
            Map($"/api/v1/{path}", context => Answer(context, source, cache, read, isKept));
        }

        Map("/", context =>
        {
            context.Response.Headers.ContentSecurityPolicy = PageText.LivePolicy;
            return Send(context, "text/html; charset=utf-8", PageText.Live);
        });
        MapAnswer("status", _ => scope => StatusAnswer.Write(scope, source), isKept: false);
        MapAnswer("overview", request => request.Ranked(OverviewAnswer.DefaultLimit, OverviewAnswer.Write));
        MapAnswer("losses", request => request.Ranked(LossesAnswer.DefaultLimit, LossesAnswer.Write));
        MapAnswer("changes/{baseline}",
            request => request.Ranked<Baseline>(ChangesAnswer.DefaultLimit, ChangesAnswer.Write));
        MapAnswer("groups/{grouping}",
            request => request.Ranked<Grouping>(GroupsAnswer.DefaultLimit, GroupsAnswer.Write));
        MapAnswer("network", request => request.Ranked(NetworkAnswer.DefaultLimit, NetworkAnswer.Write));
        MapAnswer("interference/{indicator}",
            request => request.Ranked<Indicator>(InterferenceAnswer.DefaultLimit, InterferenceAnswer.Write));
        MapAnswer("overlap", request => request.Ranked(OverlapAnswer.DefaultLimit, OverlapAnswer.Write));
        MapAnswer("cells",
            _ => scope => DirectoryAnswer.Write(scope, DirectoryAnswer.Read(scope), DirectoryAnswer.DefaultLimit));
        MapAnswer("cells/{cell}", request =>
        {
            string[] cell = [request.Cell().ToString()];
            return scope => new CellAnswer(scope, cell).Write(cell);
        });
        Map("/api/{**rest}", context =>
            Problem.Send(context, StatusCodes.Status404NotFound, $"Under /api/v1 are {string.Join(", ", paths)}."));
    }

    private static async Task Answer(
        HttpContext context, PageSource source, AnswerCache cache, Func<ApiRequest, Func<Scope, byte[]>> read,
        bool isKept)
    {
        try
        {
            var request = new ApiRequest(context.Request);
            (Func<Scope, byte[]> make, Func<Snapshot, Scope> scope) = (read(request), request.Scope(source.Zone));
            byte[]? answer = await cache.Get(
                isKept ? context.Request.Path + context.Request.QueryString : null, snapshot => make(scope(snapshot)),
                context.RequestAborted);
            await (answer is null
                ? Problem.Send(context, StatusCodes.Status503ServiceUnavailable, "Too many requests are waiting.")
                : Send(context, Json, answer));
        }
        catch (BadHttpRequestException error)
        {
            await Problem.Send(context, error.StatusCode, error.Message);
        }
        catch (InvalidDataException)
        {
            await Problem.Send(context, StatusCodes.Status503ServiceUnavailable, "The history is not open.");
        }
    }

    private static Task Send(HttpContext context, string type, byte[] body)
    {
        context.Response.ContentType = type;
        context.Response.ContentLength = body.Length;
        return context.Response.Body.WriteAsync(body, context.RequestAborted).AsTask();
    }
}
