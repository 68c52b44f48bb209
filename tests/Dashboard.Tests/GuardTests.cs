using System.Net;
using X2Stream.Dashboard.Tests.Fixtures;
using X2Stream.Dashboard.Web;

namespace X2Stream.Dashboard.Tests;

public sealed class GuardTests : IDisposable
{
    private const string Token = "a-token-for-this-test";

    private readonly MadeHistory _empty = new();

    public void Dispose() => _empty.Dispose();

    [Theory]
    [InlineData("127.0.0.1", null, false, true)]
    [InlineData("[::1]", null, false, true)]
    [InlineData("LocalHost", null, false, true)]
    [InlineData("0.0.0.0", null, false, false)]
    [InlineData("::", null, false, false)]
    [InlineData("localhost.example", null, false, false)]
    [InlineData("0.0.0.0", null, true, true)]
    [InlineData("0.0.0.0", Token, false, true)]
    [InlineData("0.0.0.0", "", true, false)]
    [InlineData("127.0.0.1", "short", false, false)]
    [InlineData("127.0.0.1", "sixteen characters with spaces", false, false)]
    public void Beyond_loopback_needs_a_token_or_an_opt_out(string host, string token, bool anonymous, bool allowed)
    {
        var access = new HttpAccess(host) { Token = token, AllowAnonymous = anonymous };
        Assert.Equal(allowed, access.Refusal is null);
        Assert.Equal(allowed, Record.Exception(() => new HttpGuard(access)) is null);
        Assert.DoesNotContain(Token, access.ToString());
    }

    [Theory]
    [InlineData("GET", "api/v1/status", null, $"Bearer {Token}", 200)]
    [InlineData("HEAD", "api/v1/overview", null, $"bearer {Token}", 200)]
    [InlineData("GET", "api/v1/status", null, null, 401)]
    [InlineData("GET", "API/v1/cells/", null, null, 401)]
    [InlineData("GET", "api/v1/status", null, $"Bearer {Token}x", 401)]
    [InlineData("GET", $"api/v1/status?token={Token}", null, null, 401)]
    [InlineData("GET", "metrics", null, null, 401)]
    [InlineData("GET", "", null, null, 200)]
    [InlineData("GET", "healthz", null, null, 200)]
    [InlineData("POST", "api/v1/status", null, $"Bearer {Token}", 405)]
    [InlineData("GET", "", "localhost:9000", null, 200)]
    [InlineData("GET", "", "[::1]:9000", null, 200)]
    [InlineData("GET", "", "NOC.example.", null, 200)]
    [InlineData("GET", "", "other.example", null, 421)]
    [InlineData("GET", "api/v1/status", "127.0.0.1.example", $"Bearer {Token}", 421)]
    public async Task Each_request_is_checked(string method, string path, string host, string authorization, int status)
    {
        var access = new HttpAccess("127.0.0.1") { Token = Token, AllowedHosts = ["noc.example"] };
        await using Site site = await Site.Of(_empty, Use.Live, access);
        using HttpClient client = site.Client();
        using var request = new HttpRequestMessage(new HttpMethod(method), path) { Headers = { Host = host } };
        request.Headers.Authorization =
            authorization?.Split(' ') is [var scheme, var token] ? new(scheme, token) : null;

        using HttpResponseMessage response = await client.SendAsync(request, TestContext.Current.CancellationToken);

        Assert.Equal((HttpStatusCode)status, response.StatusCode);
        Assert.Equal(["nosniff"], response.Headers.GetValues("X-Content-Type-Options"));
        string policy = response.Headers.GetValues("Content-Security-Policy").Single();
        Assert.Matches("^default-src 'none';.* frame-ancestors 'none'$", policy);
        Assert.DoesNotContain("unsafe", policy);
    }
}
