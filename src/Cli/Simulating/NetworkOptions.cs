using System.CommandLine;
using X2Stream.Cli.Options;
using X2Stream.Cli.Serving.Settings;
using X2Stream.Simulate;
using X2Stream.Simulate.Faults;

namespace X2Stream.Cli.Simulating;

/// <summary>The options that say which network to simulate, and at what pace.</summary>
internal sealed class NetworkOptions
{
    private static readonly SimulationOptions Usual = new();

    private static readonly Dictionary<string, FaultKind> FaultKinds =
        Enum.GetValues<FaultKind>().ToDictionary(PlantedFault.NameOf);

    private readonly Option<long> _seed = Number("--seed", "The same seed gives the same bytes.", Usual.Seed);
    private readonly Option<int> _enbs = Number("--enbs", "The number of eNBs, each with three cells.", Usual.Enbs);
    private readonly Option<int> _neighbours = Number("--neighbours", "X2 links of an eNB: 6 or 12.", Usual.Neighbours);
    private readonly Option<int> _ues = Number("--ues", "Moving UEs for each eNB.", Usual.UesPerEnb);

    private readonly Option<double> _night =
        Number("--night", "The traffic at 04:00 UTC as a share of that at 16:00.", Usual.Night);

    private readonly Option<double> _spread =
        Number("--spread", "Make each relation up to this many times thinner.", Usual.Spread);

    private readonly Option<TimeSpan?> _duration =
        Duration.Option("--duration", "Simulated time; 0 goes on until stopped.", Usual.Duration);

    private readonly Option<string> _start =
        Flag.Text("--start", "time", $"The first simulated time, or 'now'. [default: {Usual.Start:s}Z]");

    private readonly Option<string> _faults = new("--faults")
    {
        Description = $"all, none, or a list with commas of: {string.Join(", ", FaultKinds.Keys)}.",
        HelpName = "kinds",
        DefaultValueFactory = _ => "all",
    };

    private readonly Option<TimeSpan?> _reportPeriod =
        Duration.Option("--report-period", "Between load reports: 1s, 2s, 5s or 10s.", Usual.ReportPeriod);

    private readonly Option<bool> _midAssociation =
        new("--mid-association") { Description = "Start with every link already up, so that no set-up is seen." };

    private readonly Option<TimeSpan?> _associationLife = Duration.Option(
        "--association-life", "End each association after about this long, and start it again on a new port.");

    private readonly Option<double?> _rate =
        new("--rate") { Description = "Write this many messages a second.", HelpName = "messages" };

    private readonly Option<double?> _speed =
        new("--speed") { Description = "Write this many simulated seconds a second.", HelpName = "factor" };

    private readonly Option<bool> _wallTime =
        new("--wall-time") { Description = "Stamp frames with the time of day. Alone, it means --speed 1." };

    public IEnumerable<Option> All =>
    [
        _seed, _enbs, _neighbours, _ues, _night, _spread, _duration, _start, _faults, _reportPeriod, _midAssociation,
        _associationLife, _rate, _speed, _wallTime,
    ];

    public SimulationOptions Read(ParseResult parsed)
    {
        TimeSpan duration = parsed.GetValue(_duration) ?? Usual.Duration;
        var options = new SimulationOptions
        {
            Seed = parsed.GetValue(_seed),
            Enbs = parsed.GetValue(_enbs),
            Neighbours = parsed.GetValue(_neighbours),
            UesPerEnb = parsed.GetValue(_ues),
            Night = parsed.GetValue(_night),
            Spread = parsed.GetValue(_spread),
            Duration = duration == TimeSpan.Zero ? SimulationOptions.Endless : duration,
            Start = parsed.GetValue(_start) == "now" ? DateTimeOffset.UtcNow : parsed.TimeOf(_start) ?? Usual.Start,
            Faults = ReadFaults(parsed.GetRequiredValue(_faults)),
            ReportPeriod = parsed.GetValue(_reportPeriod) ?? Usual.ReportPeriod,
            MidAssociation = parsed.GetValue(_midAssociation),
            AssociationLife = parsed.GetValue(_associationLife),
            Pace = (parsed.GetValue(_rate), parsed.GetValue(_speed), parsed.GetValue(_wallTime)) switch
            {
                (null, null, false) => null,
                (not null, not null, _) => throw new UsageException("Give --rate or --speed, not both."),
                var (rate, speed, wallTime) =>
                    new() { MessagesPerSecond = rate, Speed = speed ?? 1, WallTime = wallTime },
            },
        };
        return options.Problem is { } problem ? throw new UsageException(problem) : options;
    }

    private static Option<T> Number<T>(string name, string description, T usual) =>
        new(name) { Description = description, HelpName = "number", DefaultValueFactory = _ => usual };

    private static FaultKind[] ReadFaults(string text) =>
    [
        .. text.ToLowerInvariant().Replace('-', '_').Split(',', StringSplitOptions.TrimEntries)
            .SelectMany<string, FaultKind>(name => name switch
            {
                "all" => FaultKinds.Values,
                "none" => [],
                _ when FaultKinds.TryGetValue(name, out FaultKind kind) => [kind],
                _ => throw new UsageException(
                    $"--faults: '{name}' is no fault. Write all, none, or: {string.Join(", ", FaultKinds.Keys)}."),
            }),
    ];
}
