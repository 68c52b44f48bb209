using System.CommandLine;
using System.Globalization;
using System.Net;
using System.Net.Sockets;

namespace X2Stream.Cli.Serving.Settings;

/// <summary>Reads the kinds of value that flags have. A wrong one is a usage error.</summary>
internal static class Flag
{
    private static readonly Dictionary<string, long> SizeUnits = new(StringComparer.OrdinalIgnoreCase)
    {
        ["B"] = 1,
        ["kB"] = 1_000,
        ["MB"] = 1_000_000,
        ["GB"] = 1_000_000_000,
        ["TB"] = 1_000_000_000_000,
        ["KiB"] = 1L << 10,
        ["MiB"] = 1L << 20,
        ["GiB"] = 1L << 30,
        ["TiB"] = 1L << 40,

        // As systemd and Docker write them.
        ["K"] = 1L << 10,
        ["M"] = 1L << 20,
        ["G"] = 1L << 30,
        ["T"] = 1L << 40,
    };

    public static Option<string> Text(string name, string value, string description) =>
        new(name) { Description = description, HelpName = value };

    public static Option<string[]> List(string name, string value, string description) =>
        new(name) { Description = $"{description} Repeatable.", HelpName = value };

    /// <summary>A number of bytes, as <c>500MB</c> or <c>2GiB</c>.</summary>
    public static Option<long?> Size(string name, string description, long? usualBytes = null) => new(name)
    {
        Description = usualBytes is { } usual ? $"{description} [default: {usual >> 20}MiB]" : description,
        HelpName = "size",
        CustomParser = result =>
        {
            string text = result.Tokens[0].Value.Trim();
            int digits = text.TakeWhile(c => char.IsAsciiDigit(c) || c == '.').Count();
            if (double.TryParse(text.AsSpan(0, digits), CultureInfo.InvariantCulture, out double number)
                && SizeUnits.TryGetValue(text[digits..].Trim(), out long unit) && number * unit is >= 1 and < 1e18)
            {
                return (long)(number * unit);
            }

            result.AddError($"{name}: '{text}' is no size. Write a number and a unit, as 500MB or 2GiB.");
            return null;
        },
    };

    public static string? TextOf(this ParseResult parsed, Option<string> option) =>
        parsed.GetValue(option) is { } text ? Filled(text, option) : null;

    public static string[] ListOf(this ParseResult parsed, Option<string[]> option) =>
        Array.ConvertAll(parsed.GetValue(option) ?? [], text => Filled(text, option));

    public static TimeSpan? PositiveOf(this ParseResult parsed, Option<TimeSpan?> option) =>
        parsed.GetValue(option) is var span && span <= TimeSpan.Zero
            ? throw new UsageException($"{option.Name} must be more than 0.")
            : span;

    /// <summary>A time is in UTC unless it has a zone.</summary>
    public static DateTimeOffset? TimeOf(this ParseResult parsed, Option<string> option) =>
        parsed.GetValue(option) is not { } text ? null
        : text is [_, _, _, _, '-', ..] && DateTimeOffset.TryParse(
            text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out DateTimeOffset time) ? time
        : throw new UsageException($"{option.Name}: '{text}' is no time. Write it as 2026-01-05T08:03:00Z.");

    /// <summary>Splits <c>HOST:PORT</c>, <c>[IPV6]:PORT</c> or <c>PORT</c>. Without a host it means loopback.</summary>
    public static (string Host, int Port) AddressOf(string text, Option option)
    {
        int colon = text.LastIndexOf(':');
        string host = colon > 0 ? text[..colon] : IPAddress.Loopback.ToString();
        bool isBracketed = host is ['[', .., ']'];
        host = isBracketed ? host[1..^1] : host;
        return ushort.TryParse(text.AsSpan(colon + 1), NumberStyles.None, CultureInfo.InvariantCulture, out ushort port)
            && Uri.CheckHostName(host) is var kind and not UriHostNameType.Unknown
            && isBracketed == (kind == UriHostNameType.IPv6)
                ? (host, port)
                : throw new UsageException(
                    $"{option.Name}: '{text}' is no address. Write HOST:PORT, as 127.0.0.1:5000 or [::1]:5000.");
    }

    /// <summary>The address to bind. A name's IPv4 address goes first.</summary>
    public static IPEndPoint LocalEndPointOf(string text, Option option)
    {
        (string host, int port) = AddressOf(text, option);
        try
        {
            return new IPEndPoint(
                IPAddress.TryParse(host, out IPAddress? address)
                    ? address
                    : Dns.GetHostAddresses(host).MinBy(found => found.AddressFamily) ?? throw new SocketException(),
                port);
        }
        catch (Exception error) when (error is SocketException or ArgumentException)
        {
            throw new UsageException($"{option.Name}: the name '{host}' has no address.");
        }
    }

    private static string Filled(string text, Option option) =>
        string.IsNullOrWhiteSpace(text) ? throw new UsageException($"{option.Name} is empty.") : text;
}
