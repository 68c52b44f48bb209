using System.CommandLine;
using X2Stream.Cli.Serving.Settings;
using X2Stream.Decode;
using X2Stream.Pipeline;
using X2Stream.Sink.Formats;
using X2Stream.Sink.Kafka;

namespace X2Stream.Cli.Options;

/// <summary>The flags behind <see cref="AnalysisOptions"/>, in the groups in which commands take them.</summary>
internal sealed class AnalysisFlags
{
    private static readonly AnalysisOptions Usual = new();

    private readonly Option<TimeSpan?> _window = Duration.Option("--window", "The length of a window.", Usual.Window);
    private readonly Option<TimeSpan?> _prepare =
        Duration.Option("--prepare-timeout", "How long a request waits for its answer.", Usual.PrepareTimeout);
    private readonly Option<TimeSpan?> _execute = Duration.Option(
        "--execute-timeout", "How long an acknowledged attempt waits to complete.", Usual.ExecuteTimeout);
    private readonly Option<TimeSpan?> _conditional =
        Duration.Option("--conditional-timeout", "How long a conditional candidate is held.", Usual.ConditionalTimeout);
    private readonly Option<TimeSpan?> _pingPong =
        Duration.Option("--ping-pong", "The longest stay that makes a return a ping-pong.", Usual.PingPong);
    private readonly Option<TimeSpan?> _hold =
        Duration.Option("--report-hold", "How long an interference report holds.", Usual.ReportHold);
    private readonly Option<TimeSpan?> _maxDelay =
        Duration.Option("--max-delay", "How far out of time order a frame may come.", Usual.MaxDelay);
    private readonly Option<bool> _strict = new("--strict")
    {
        Description = "Decode everything, and report syntax and logical errors.",
    };
    private readonly Option<bool> _noRrc = new("--no-rrc")
    {
        Description = "Leave RRC containers shut; the radio columns are then null.",
    };
    private readonly Option<bool> _checksums = new("--verify-checksums")
    {
        Description = "Drop SCTP packets whose checksum is wrong.",
    };
    private readonly Option<int?> _threads = new("--threads")
    {
        Description = "The most threads in a stage; changes no row. [default: the cores]",
        HelpName = "n",
    };
    private readonly Option<long?> _memory =
        Flag.Size("--memory", "The memory that the analysis may take.", Usual.MemoryBytes);
    private readonly Option<string[]> _ies = Flag.List("--ie", "id=name[:type]", "Bind an IE outside the standard.");
    private readonly Option<string[]> _thresholds =
        Flag.List("--threshold", "name=value", "Change a threshold of findings, as low_success_rate=95.");
    private readonly Option<string[]> _mutes =
        Flag.List("--mute", "[kind:]subject", "Give no findings of a kind, or of a cell, an eNB or SOURCE>TARGET.");
    private readonly Option<string> _inventory =
        Flag.Text("--inventory", "file", "A CSV file or workbook of cell names, coordinates, PCIs and ID lengths.");
    private readonly Option<string> _encoding =
        Flag.Text("--inventory-encoding", "name", "Its code page, if it is not Unicode.");
    private readonly Option<string[]> _columns =
        Flag.List("--inventory-column", "field=name", "Read a field of the inventory from the column of that name.");
    private readonly Option<string> _plmn =
        Flag.Text("--plmn", "mcc-mnc", "The PLMN of an inventory or a trace that names none.");
    private readonly Option<int?> _traceEnb = new("--trace-enb")
    {
        Description = "The eNB ID of a trace that names none.",
        HelpName = "id",
    };
    private readonly Option<string[]> _linkTypes = Flag.List(
        "--link-type", "type=content[+bytes]",
        "What a link type from 147 to 162 holds: x2ap, sctp, ip, ethernet or exported-pdu.");
    private readonly Option<string> _out = new("--out", "-o")
    {
        Description = "The folder for the tables.",
        HelpName = "dir",
    };
    private readonly Option<string> _format =
        Flag.Text("--format", "arrow|parquet|csv|jsonl", "The format of the files. [default: arrow]");
    private readonly Option<string> _kafka =
        Flag.Text("--kafka", "brokers", "The Kafka brokers, as HOST:PORT[,HOST:PORT...].");
    private readonly Option<string> _kafkaConfig =
        Flag.Text("--kafka-config", "file", "A file of librdkafka properties, for TLS, SASL and the like.");

    public Option<TimeSpan?> Window => _window;

    public Option[] Kafka => [_kafka, _kafkaConfig];

    public Option[] Files => [_out, _format];

    /// <summary>What both correlating and aggregating go by.</summary>
    public Option[] Times => [_window, _prepare, _execute, _conditional, _memory];

    /// <summary>What reading frames and correlating links go by.</summary>
    public Option[] Links => [_pingPong, _maxDelay, _strict, _noRrc, _checksums, _ies, _linkTypes, _traceEnb, _threads];

    /// <summary>What aggregating goes by.</summary>
    public Option[] Enbs => [_hold, .. Inventory];

    /// <summary>What aggregating goes by, and what tells the cells of traces.</summary>
    public Option[] Inventory => [_inventory, _encoding, _columns, _plmn];

    public Option[] Decoding => [_ies, _linkTypes, _traceEnb, .. Inventory];

    public Option[] Findings => [_thresholds, _mutes];

    public Option[] All => [.. Files, .. Kafka, .. Enbs, .. Findings, .. Times, .. Links];

    /// <summary>The settings of the Kafka flags, or null without them. A wrong property is a usage error.</summary>
    public static KafkaSettings? KafkaOf(AnalysisOptions options)
    {
        try
        {
            return options.KafkaBrokers is null
                ? null
                : KafkaSettings.Load(options.KafkaBrokers, options.KafkaConfigFile);
        }
        catch (InvalidDataException error)
        {
            throw new UsageException(error.Message);
        }
    }

    /// <summary>A flag that the command does not take keeps its default.</summary>
    public AnalysisOptions Read(ParseResult parsed)
    {
        var options = new AnalysisOptions
        {
            Window = parsed.GetValue(_window) ?? Usual.Window,
            PrepareTimeout = parsed.GetValue(_prepare) ?? Usual.PrepareTimeout,
            ExecuteTimeout = parsed.GetValue(_execute) ?? Usual.ExecuteTimeout,
            ConditionalTimeout = parsed.GetValue(_conditional) ?? Usual.ConditionalTimeout,
            PingPong = parsed.GetValue(_pingPong) ?? Usual.PingPong,
            ReportHold = parsed.GetValue(_hold) ?? Usual.ReportHold,
            MaxDelay = parsed.GetValue(_maxDelay) ?? Usual.MaxDelay,
            Threads = parsed.GetValue(_threads) ?? Usual.Threads,
            MemoryBytes = parsed.GetValue(_memory) ?? Usual.MemoryBytes,
            Strict = parsed.GetValue(_strict),
            NoRrc = parsed.GetValue(_noRrc),
            VerifyChecksums = parsed.GetValue(_checksums),
            Ies = CheckedIes(parsed.GetValue(_ies) ?? []),
            Thresholds = parsed.GetValue(_thresholds) ?? [],
            Mutes = parsed.GetValue(_mutes) ?? [],
            InventoryFile = parsed.TextOf(_inventory),
            InventoryEncoding = parsed.TextOf(_encoding),
            InventoryColumns = parsed.GetValue(_columns) ?? [],
            Plmn = parsed.TextOf(_plmn),
            TraceEnb = parsed.GetValue(_traceEnb),
            LinkTypes = parsed.GetValue(_linkTypes) ?? [],
            OutputFolder = parsed.TextOf(_out),
            Format = FormatOf(parsed.TextOf(_format)),
            KafkaBrokers = parsed.TextOf(_kafka),
            KafkaConfigFile = parsed.TextOf(_kafkaConfig),
        };
        return options.Problem is { } problem ? throw new UsageException(problem) : options;
    }

    private static FileFormat FormatOf(string? name) => name?.ToUpperInvariant() switch
    {
        null or "ARROW" => FileFormat.Arrow,
        "PARQUET" => FileFormat.Parquet,
        "CSV" => FileFormat.Csv,
        "JSONL" => FileFormat.Jsonl,
        _ => throw new UsageException($"--format: '{name}' is not arrow, parquet, csv or jsonl."),
    };

    private static string[] CheckedIes(string[] bindings)
    {
        try
        {
            _ = bindings.Length == 0 ? null : IeBindings.Parse(bindings);
            return bindings;
        }
        catch (FormatException error)
        {
            throw new UsageException($"--ie: {error.Message}");
        }
    }
}
