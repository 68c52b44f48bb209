using System.Net;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;

namespace X2Stream.Dashboard.Web;

/// <summary>Who may use the HTTP listener.</summary>
/// <param name="Host">The address or name that it binds, without the port.</param>
internal sealed record HttpAccess(string Host)
{
    public const int MinTokenLength = 16;

    /// <summary>The secret that requests must bear; null for none.</summary>
    public string? Token { get; init; }

    /// <summary>The user's explicit choice to serve beyond loopback without a token.</summary>
    public bool AllowAnonymous { get; init; }

    /// <summary>More names by which the listener is reached, as through DNS or a proxy.</summary>
    public IReadOnlyList<string> AllowedHosts { get; init; } = [];

    public bool IsLoopback =>
        IPAddress.TryParse(Host, out IPAddress? address)
            ? IPAddress.IsLoopback(address)
            : Host.Equals("localhost", StringComparison.OrdinalIgnoreCase);

    /// <summary>Why the listener must not start, as a sentence; null where it may.</summary>
    public string? Refusal => Token switch
    {
        null when !IsLoopback && !AllowAnonymous =>
            $"Serving on {Host} would show the network's figures to anyone who can reach this machine.",
        { Length: < MinTokenLength } => $"The HTTP token must have at least {MinTokenLength} characters.",
        not null when Token.AsSpan().ContainsAnyExceptInRange('!', '~') =>
            "The HTTP token must be printable ASCII without spaces.",
        _ => null,
    };

    // A record would print the token.
    public override string ToString() => Host;
}

/// <summary>The first middleware of the listener: it checks the Host header, the method and the token.</summary>
internal sealed class HttpGuard
{
    private readonly HashSet<string> _names;
    private readonly byte[]? _tokenHash;

    public HttpGuard(HttpAccess access)
    {
        if (access.Refusal is { } refusal)
        {
            throw new InvalidDataException(refusal);
        }

        _names =
            new HashSet<string>([.. access.AllowedHosts, access.Host, "localhost"], StringComparer.OrdinalIgnoreCase);
        _tokenHash = access.Token is null ? null : Hash(access.Token);
    }

    public Task Invoke(HttpContext context, RequestDelegate next)
    {
        HttpRequest request = context.Request;
        IHeaderDictionary headers = context.Response.Headers;
        headers.ContentSecurityPolicy = "default-src 'none'; frame-ancestors 'none'";
        headers.XContentTypeOptions = "nosniff";
        headers.CacheControl = "no-store";
        headers["Referrer-Policy"] = "no-referrer";
        headers["Cross-Origin-Resource-Policy"] = "same-origin";

        if (!KnowsHost(request.Host.Host))
        {
            return Problem.Send(context, StatusCodes.Status421MisdirectedRequest,
                "This host name is not allowed. Use the address, or add the name to the allowed hosts.");
        }

        if (!HttpMethods.IsGet(request.Method) && !HttpMethods.IsHead(request.Method))
        {
            headers.Allow = "GET, HEAD";
            return Problem.Send(context, StatusCodes.Status405MethodNotAllowed, "This listener is read-only.");
        }

        // The page holds no figures and asks for the token itself, and an orchestrator's probes bear none.
        if (request.Path.Value is not ("/" or "/healthz" or "/readyz") && !BearsToken(request))
        {
            headers.WWWAuthenticate = "Bearer";
            return Problem.Send(context, StatusCodes.Status401Unauthorized, "The token is missing or wrong.");
        }

        return next(context);
    }

    private static byte[] Hash(string token) => SHA256.HashData(Encoding.UTF8.GetBytes(token));

    // DNS rebinding needs a name that the attacker owns, so any literal address is safe.
    private bool KnowsHost(string host) => _names.Contains(host.TrimEnd('.')) || IPAddress.TryParse(host, out _);

    // Comparing hashes hides the token's length as well as its content.
    private bool BearsToken(HttpRequest request)
    {
        const string Scheme = "Bearer ";
        string header = request.Headers.Authorization.ToString();
        return _tokenHash is null
            || (header.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase)
                && CryptographicOperations.FixedTimeEquals(Hash(header[Scheme.Length..].Trim()), _tokenHash));
    }
}
