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
    private readonly Option<string[]> _ies = new("--ie")
    {
        Description = "Bind an IE outside the standard. Repeatable.",
        HelpName = "id=name[:type]",
    };
    private readonly Option<string> _inventory = new("--inventory")
    {
        Description = "A CSV file or workbook of cell names, coordinates, PCIs and ID lengths.",
        HelpName = "file",
    };
    private readonly Option<string> _encoding = new("--inventory-encoding")
    {
        Description = "Its code page, if it is not Unicode.",
        HelpName = "name",
    };
    private readonly Option<string[]> _columns = new("--inventory-column")
    {
        Description = "Read a field of the inventory from the column of that name. Repeatable.",
        HelpName = "field=name",
    };
    private readonly Option<string> _plmn = new("--plmn")
    {
        Description = "The PLMN of an inventory or a trace that names none.",
        HelpName = "mcc-mnc",
    };
    private readonly Option<int?> _traceEnb = new("--trace-enb")
    {
        Description = "The eNB ID of a trace that names none.",
        HelpName = "id",
    };
    private readonly Option<string[]> _linkTypes = new("--link-type")
    {
        Description = "What a link type from 147 to 162 holds: x2ap, sctp, ip, ethernet or exported-pdu. Repeatable.",
        HelpName = "type=content[+bytes]",
    };
    private readonly Option<string> _out = new("--out", "-o")
    {
        Description = "The folder for the tables.",
        HelpName = "dir",
    };
    private readonly Option<string> _format = new("--format")
    {
        Description = "The format of the files. [default: arrow]",
        HelpName = "arrow|parquet|csv|jsonl",
    };
    private readonly Option<string> _kafka = new("--kafka")
    {
        Description = "The Kafka brokers, as HOST:PORT[,HOST:PORT...].",
        HelpName = "brokers",
    };
    private readonly Option<string> _kafkaConfig = new("--kafka-config")
    {
        Description = "A file of librdkafka properties, for TLS, SASL and the like.",
        HelpName = "file",
    };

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

    public Option[] All => [.. Files, .. Kafka, .. Enbs, .. Times, .. Links];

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
            InventoryFile = Text(parsed, _inventory),
            InventoryEncoding = Text(parsed, _encoding),
            InventoryColumns = parsed.GetValue(_columns) ?? [],
            Plmn = Text(parsed, _plmn),
            TraceEnb = parsed.GetValue(_traceEnb),
            LinkTypes = parsed.GetValue(_linkTypes) ?? [],
            OutputFolder = Text(parsed, _out),
            Format = FormatOf(Text(parsed, _format)),
            KafkaBrokers = Text(parsed, _kafka),
            KafkaConfigFile = Text(parsed, _kafkaConfig),
        };
        return options.Problem is { } problem ? throw new UsageException(problem) : options;
    }

    private static string? Text(ParseResult parsed, Option<string> option) =>
        parsed.GetValue(option) is var text && text?.Trim() == ""
            ? throw new UsageException($"{option.Name} is empty.")
            : text;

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
