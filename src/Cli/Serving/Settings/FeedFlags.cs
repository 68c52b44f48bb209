using System.CommandLine;
using System.Net;
using X2Stream.Cli.Options;
using X2Stream.Ingest.Live;
using X2Stream.Pipeline.State;
using X2Stream.Sink.Delivery;

namespace X2Stream.Cli.Serving.Settings;

/// <summary>What a service reads, and where it keeps its state.</summary>
internal sealed record FeedSettings(LiveOptions Sources)
{
    public string? StatePath { get; init; }

    public TimeSpan CheckpointInterval { get; init; } = SessionOptions.UsualCheckpointInterval;

    public long SpoolMaxBytes { get; init; } = new DeliveryOptions().SpoolMaxBytes;
}

/// <summary>The flags behind <see cref="FeedSettings"/>.</summary>
internal sealed class FeedFlags
{
    private static readonly FeedSettings Usual = new(new LiveOptions());

    private readonly CaptureArgument _captures = new(required: false);

    private readonly Option<string[]>
        _interfaces = Flag.List("--interface", "name", "Capture on a network interface."),
        _listen = Flag.List("--listen", "host:port", "Accept pcap streams over TCP."),
        _allow = Flag.List("--listen-allow", "address[/bits]", "Accept only these senders."),
        _connect = Flag.List("--connect", "host:port", "Fetch a pcap stream over TCP, and reconnect when it ends."),
        _watch = Flag.List("--watch", "dir", "Read a folder's captures, and those that appear or grow in it.");

    private readonly Option<string>
        _filter = Flag.Text("--interface-filter", "bpf", $"The libpcap filter. [default: {Usual.Sources.Filter}]"),
        _state = Flag.Text("--state", "dir", "Keep checkpoints and Kafka's spool here, and go on from them.");

    private readonly Option<int?> _maxConnections = new("--listen-limit")
    {
        Description = $"The most senders at a time on each address. [default: {Usual.Sources.MaxConnections}]",
        HelpName = "n",
    };

    private readonly Option<TimeSpan?>
        _connectionIdle = Duration.Option(
            "--listen-timeout", "Hang up on a sender that is silent for this long.", Usual.Sources.ConnectionIdleLimit),
        _idle = Duration.Option(
            "--idle-time", "How long windows wait for a silent sender or pipe.", Usual.Sources.IdleTime),
        _watchIdle = Duration.Option(
            "--watch-idle-time", "How long windows wait for a folder's next file.", Usual.Sources.WatchIdleTime),
        _checkpoint = Duration.Option("--checkpoint-every", "The time between checkpoints.", Usual.CheckpointInterval);

    private readonly Option<bool> _shift = new("--shift-times")
    {
        Description = "For replays: move a source's times up to the clock, where its frames would be late.",
    };

    private readonly Option<long?> _spool =
        Flag.Size("--spool-size", "The most that the spool holds before the analysis waits.", Usual.SpoolMaxBytes);

    public void AddTo(Command command)
    {
        command.Add(_captures);
        Array.ForEach<Option>(
        [
            _interfaces, _filter, _listen, _allow, _maxConnections, _connectionIdle, _connect, _watch, _idle,
            _watchIdle, _shift, _state, _checkpoint, _spool,
        ], command.Add);
    }

    /// <summary>Without any source, standard input is the one.</summary>
    public FeedSettings Read(ParseResult parsed, TimeSpan? exitWhenIdle)
    {
        string[] captures = parsed.GetValue(_captures) ?? [];
        var sources = new LiveOptions
        {
            Interfaces = parsed.ListOf(_interfaces),
            Filter = parsed.TextOf(_filter) ?? Usual.Sources.Filter,
            Listen = [.. parsed.ListOf(_listen).Select(address => Flag.LocalEndPointOf(address, _listen))],
            Allow = [.. parsed.ListOf(_allow).Select(NetworkOf)],
            MaxConnections = parsed.GetValue(_maxConnections) ?? Usual.Sources.MaxConnections,
            ConnectionIdleLimit = parsed.PositiveOf(_connectionIdle) ?? Usual.Sources.ConnectionIdleLimit,
            Connect = [.. parsed.ListOf(_connect).Select(RemoteEndPointOf)],
            Watch = parsed.ListOf(_watch),
            Files = [.. captures.Where(capture => capture != "-")],
            StandardInput = captures.Contains("-"),
            IdleTime = parsed.PositiveOf(_idle) ?? Usual.Sources.IdleTime,
            WatchIdleTime = parsed.PositiveOf(_watchIdle) ?? Usual.Sources.WatchIdleTime,
            ShiftTimes = parsed.GetValue(_shift),
            ExitWhenIdle = exitWhenIdle,
        };
        if (sources.MaxConnections < 1)
        {
            throw new UsageException($"{_maxConnections.Name} must be at least 1.");
        }

        bool hasNone = sources is { Interfaces: [], Listen: [], Connect: [], Watch: [], Files: [] };
        return new FeedSettings(sources with { StandardInput = sources.StandardInput || hasNone })
        {
            StatePath = parsed.TextOf(_state),
            CheckpointInterval = parsed.PositiveOf(_checkpoint) ?? Usual.CheckpointInterval,
            SpoolMaxBytes = parsed.GetValue(_spool) ?? Usual.SpoolMaxBytes,
        };
    }

    private IPNetwork NetworkOf(string text) =>
        IPNetwork.TryParse(text, out IPNetwork network) ? network
        : IPAddress.TryParse(text, out IPAddress? address)
            ? new IPNetwork(address, address.GetAddressBytes().Length * 8)
        : throw new UsageException($"{_allow.Name}: '{text}' is no address or network. Write 10.0.0.7 or 10.0.0.0/24.");

    private EndPoint RemoteEndPointOf(string text) => Flag.AddressOf(text, _connect) switch
    {
        (_, 0) => throw new UsageException($"{_connect.Name}: '{text}' needs a port other than 0."),
        var (host, port) when IPAddress.TryParse(host, out IPAddress? address) => new IPEndPoint(address, port),
        var (host, port) => new DnsEndPoint(host, port),
    };
}
