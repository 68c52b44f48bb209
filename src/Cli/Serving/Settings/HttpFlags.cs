using System.CommandLine;
using System.Net;
using X2Stream.Dashboard.Web;

namespace X2Stream.Cli.Serving.Settings;

/// <summary>Where the HTTP listener binds, and who may use it.</summary>
internal sealed record HttpSettings(IPEndPoint Address, HttpAccess Access);

/// <summary>The flags behind <see cref="HttpSettings"/>. The token is no flag, since any user can read those.</summary>
internal sealed class HttpFlags
{
    private readonly Option<string>
        _address = Flag.Text("--http", "host:port", "Serve HTTP here; a port alone means loopback."),
        _tokenFile = Flag.Text("--http-token-file", "file", "A file with the token that requests must bear.");

    private readonly Option<bool> _anonymous =
        new("--http-allow-anonymous") { Description = "Serve beyond loopback without a token." };

    private readonly Option<string[]> _names =
        Flag.List("--http-allow-host", "name", "Another name by which the listener is reached.");

    public Option[] All => [_address, _tokenFile, _anonymous, _names];

    /// <summary>Null where there is to be no listener.</summary>
    public HttpSettings? Read(ParseResult parsed, string? usualAddress = null)
    {
        if ((parsed.TextOf(_address) ?? usualAddress) is not { } address)
        {
            return null;
        }

        var access = new HttpAccess(Flag.AddressOf(address, _address).Host)
        {
            Token = parsed.TextOf(_tokenFile) is { } path ? ReadToken(path) : null,
            AllowAnonymous = parsed.GetValue(_anonymous),
            AllowedHosts = parsed.ListOf(_names),
        };
        return access.Refusal is { } refusal
            ? throw new UsageException(
                refusal + (access.Token is null ? $" Give {_tokenFile.Name} FILE, or {_anonymous.Name}." : ""))
            : new HttpSettings(Flag.LocalEndPointOf(address, _address), access);
    }

    private string ReadToken(string path)
    {
        try
        {
            return File.ReadAllText(path).Trim();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new UsageException($"{_tokenFile.Name}: {error.Message}");
        }
    }
}
