using System.CommandLine;
using X2Stream.Cli.Options;
using X2Stream.Cli.Serving.Monitoring;
using X2Stream.Cli.Serving.Settings;

namespace X2Stream.Cli.Serving.Hosting;

/// <summary>What every service is given.</summary>
/// <param name="Parsed">The flags, the environment and the config file together.</param>
/// <param name="Log">Its log.</param>
/// <param name="HasHttp">Whether there is a listener that could show a page.</param>
/// <param name="ExitWhenIdle">How long without input ends it.</param>
internal sealed record ServiceContext(ParseResult Parsed, ServiceLog Log, bool HasHttp, TimeSpan? ExitWhenIdle);

/// <summary>
/// A command that runs a <see cref="Service"/>. Every option that a subclass adds is also a config key and a variable,
/// so none may be <see cref="Option.Required"/>.
/// </summary>
internal abstract class ServiceCommand : Command
{
    private readonly HttpFlags _http = new();

    private readonly Option<string>
        _config = Flag.Text("--config", "file", "A TOML file of settings; X2STREAM_* variables and flags go above it."),
        _logFormat = Flag.Text("--log-format", "json|text", "The log's form. [default: the latter on a terminal]");

    private readonly Option<bool> _check =
        new("--check") { Description = "Check the settings, print them without secrets, and exit." };

    private readonly Option<TimeSpan?> _exitWhenIdle =
        Duration.Option("--exit-when-idle", "Close as a capture's end does, after this long without input.");

    protected ServiceCommand(string name, string description)
        : base(name, description) => SetAction(Run);

    /// <summary>Where it listens unless it is told; null for nowhere.</summary>
    protected virtual string? UsualAddress => null;

    /// <summary>The service that these settings describe, which has opened nothing yet.</summary>
    public Service Create(ParseResult parsed, ServiceLog log, HttpSettings? http) =>
        Create(new ServiceContext(parsed, log, http is not null, parsed.PositiveOf(_exitWhenIdle)));

    /// <summary>Adds the subclass's options, and then those of every service.</summary>
    protected void AddOptions(params Option[] options) =>
        Array.ForEach([.. options, _exitWhenIdle, .. _http.All, _logFormat, _config, _check], Add);

    /// <exception cref="UsageException">A setting is wrong.</exception>
    protected abstract Service Create(ServiceContext context);

    private int Run(ParseResult flags)
    {
        var settings = new LayeredSettings(flags, _config, _check);
        ServiceLog log = Located(settings, OpenLog);
        settings.Warnings.ToList().ForEach(warning => log.Warn("settings", warning));
        HttpSettings? http = Located(settings, parsed => _http.Read(parsed, UsualAddress));
        Service service = Located(settings, parsed => Create(parsed, log, http));
        if (!flags.GetValue(_check))
        {
            return new ServiceHost(service, http, log) { Reload = () => Reload(flags, settings, log) }.Run();
        }

        service.CheckState();
        IEnumerable<string> remarks = service.Remarks.Select(line => $"# {Terminal.Plain(line)}\n");
        Terminal.Print(settings.Describe() + string.Concat(remarks));
        return ExitCode.Success;
    }

    private static T Located<T>(LayeredSettings settings, Func<ParseResult, T> read)
    {
        try
        {
            return read(settings.Parsed);
        }
        catch (UsageException error)
        {
            throw new UsageException(settings.Locate(error.Message));
        }
    }

    private ServiceLog OpenLog(ParseResult parsed) => ServiceLog.Open(parsed.TextOf(_logFormat) switch
    {
        null => null,
        "json" => true,
        "text" => false,
        string other => throw new UsageException($"{_logFormat.Name}: '{other}' is not json or text."),
    });

    /// <summary>Reads the settings again, and gives those of the listener. Any other change needs a restart.</summary>
    private HttpSettings? Reload(ParseResult flags, LayeredSettings running, ServiceLog log)
    {
        var settings = new LayeredSettings(flags, _config, _check);
        HttpSettings? http = Located(settings, parsed => _http.Read(parsed, UsualAddress));
        _ = Located(settings, parsed => Create(parsed, new ServiceLog(Stream.Null, true, TimeProvider.System), http));
        string[] waiting =
            [.. settings.KeysThatDifferFrom(running).Where(key => !key.StartsWith("http-", StringComparison.Ordinal))];
        if (waiting is not [])
        {
            log.Warn("settings", $"These changes take effect at the next start: {string.Join(", ", waiting)}.");
        }

        return http;
    }
}
