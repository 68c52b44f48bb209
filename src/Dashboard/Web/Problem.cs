using System.Text.Json;
using Microsoft.AspNetCore.Http;

namespace X2Stream.Dashboard.Web;

/// <summary>The answer to a request that is refused.</summary>
internal static class Problem
{
    public static Task Send(HttpContext context, int status, string message)
    {
        context.Response.StatusCode = status;
        context.Response.ContentType = "application/json";
        return context.Response.WriteAsync($"{{\"error\":\"{JsonEncodedText.Encode(message)}\"}}\n");
    }
}
