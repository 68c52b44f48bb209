using Apache.Arrow;
using X2Stream.Aggregate;
using X2Stream.Aggregate.Findings;
using X2Stream.Aggregate.Topology;
using X2Stream.Decode;
using X2Stream.Ingest;
using X2Stream.Ingest.Captures;
using X2Stream.Pipeline.Inventories;
using X2Stream.Pipeline.Traces;
using X2Stream.Sink.Formats;

namespace X2Stream.Pipeline;

/// <summary>The settings of an analysis. Each is the flag of <c>x2stream analyze</c> that has a like name.</summary>
public sealed record AnalysisOptions
{
    private const int MostThreads = 256;

    /// <summary>The length of a window, in whole milliseconds from 100 ms to 7 days.</summary>
    public TimeSpan Window { get; init; } = TimeSpan.FromMinutes(1);

    /// <summary>How long a request may wait for its answer.</summary>
    public TimeSpan PrepareTimeout { get; init; } = TimeSpan.FromSeconds(5);

    /// <summary>How long an acknowledged attempt may wait for its completion.</summary>
    public TimeSpan ExecuteTimeout { get; init; } = TimeSpan.FromSeconds(15);

    /// <summary>How long an acknowledged conditional candidate is held.</summary>
    public TimeSpan ConditionalTimeout { get; init; } = TimeSpan.FromMinutes(5);

    /// <summary>How long an interference report holds if no other replaces it.</summary>
    public TimeSpan ReportHold { get; init; } = TimeSpan.FromMinutes(15);

    /// <summary>The longest stay in a cell that makes the way back a ping-pong.</summary>
    public TimeSpan PingPong { get; init; } = TimeSpan.FromSeconds(2);

    /// <summary>How far out of time order a frame may come.</summary>
    public TimeSpan MaxDelay { get; init; } = TimeSpan.FromSeconds(1);

    /// <summary>The threads of each parallel stage. It changes no row.</summary>
    public int Threads { get; init; } = Math.Min(Environment.ProcessorCount, MostThreads);

    /// <summary>
    /// The memory that the analysis may take: 2 GiB, or less where the machine or the cgroup has less.
    /// </summary>
    public long MemoryBytes { get; init; } = MemoryBudget.UsualBytes;

    /// <summary>Decodes every IE, and reports syntax and logical errors in <c>protocol_errors</c>.</summary>
    public bool Strict { get; init; }

    /// <summary>Leaves RRC containers shut: the radio columns are null and <c>cell_overlap</c> is empty.</summary>
    public bool NoRrc { get; init; }

    /// <summary>Drops SCTP packets whose checksum is wrong.</summary>
    public bool VerifyChecksums { get; init; }

    /// <summary>IEs outside the standard, each as <c>ID=NAME:TYPE</c> or <c>ID=NAME</c>.</summary>
    public IReadOnlyList<string> Ies { get; init; } = [];

    /// <summary>What the link types 147 to 162 hold, each as <c>147=x2ap</c>.</summary>
    public IReadOnlyList<string> LinkTypes { get; init; } = [];

    /// <summary>The PLMN of an inventory or a trace that names none, as <c>001-01</c>.</summary>
    public string? Plmn { get; init; }

    /// <summary>The eNB ID of a trace that names none.</summary>
    public int? TraceEnb { get; init; }

    /// <summary>The inventory's own names of columns, each as <c>FIELD=NAME</c>.</summary>
    public IReadOnlyList<string> InventoryColumns { get; init; } = [];

    /// <summary>A CSV file or workbook with the names, coordinates, PCIs and eNB ID lengths of cells.</summary>
    public string? InventoryFile { get; init; }

    /// <summary>The code page of an inventory that is not Unicode, as <c>windows-1251</c>.</summary>
    public string? InventoryEncoding { get; init; }

    /// <summary>Thresholds of findings, each as <c>NAME=VALUE</c>.</summary>
    public IReadOnlyList<string> Thresholds { get; init; } = [];

    /// <summary>What gives no findings, each as <c>KIND</c>, <c>SUBJECT</c> or <c>KIND:SUBJECT</c>.</summary>
    public IReadOnlyList<string> Mutes { get; init; } = [];

    /// <summary>The folder that gets a file for each table, and <c>summary.json</c>.</summary>
    public string? OutputFolder { get; init; }

    /// <summary>The format of those files.</summary>
    public FileFormat Format { get; init; } = FileFormat.Arrow;

    /// <summary>The Kafka brokers that get a topic for each table.</summary>
    public string? KafkaBrokers { get; init; }

    /// <summary>A file of librdkafka properties.</summary>
    public string? KafkaConfigFile { get; init; }

    /// <summary>Gets each batch of rows with its table's name, on one thread. It may keep the batch.</summary>
    public Action<string, RecordBatch>? OnBatch { get; init; }

    /// <summary>What is wrong with the options, in the words of the command line; null if nothing is.</summary>
    internal string? Problem =>
        Window.Ticks % TimeSpan.TicksPerMillisecond != 0 || Window.TotalMilliseconds < 100 || Window.TotalDays > 7
            ? "--window must be whole milliseconds, from 100ms to 7d."
        : new[] { PrepareTimeout, ExecuteTimeout, ConditionalTimeout, ReportHold }.Any(
        span => span.TotalMilliseconds < 1 || span.TotalDays > 366)
            ? "The timeouts and --report-hold must be from 1ms to 366d."
        : PingPong < TimeSpan.Zero || MaxDelay < TimeSpan.Zero ? "--ping-pong and --max-delay must not be negative."
        : Threads is < 1 or > MostThreads ? $"--threads must be from 1 to {MostThreads}."
        : MemoryBytes < MemoryBudget.LeastBytes ? $"--memory must be at least {MemoryBudget.LeastBytes >> 20}MiB."
        : TraceEnb is < 0 or >= 1 << NodeId.HomeBits ? "--trace-enb must be an eNB ID, in decimal."
        : KafkaConfigFile is not null && KafkaBrokers is null ? "--kafka-config needs --kafka."
        : ProblemOf("--link-type", () => UserLinkTypes.Parse(LinkTypes))
            ?? ProblemOf("--threshold", () => new FindingSettings(Thresholds, []))
            ?? ProblemOf("--mute", () => new FindingSettings([], Mutes))
            ?? ProblemOf("--plmn", () => GivenPlmn)
            ?? ProblemOf("--inventory-column", () => InventoryColumnMap.Parse(InventoryColumns));

    private Plmn? GivenPlmn => Plmn is null ? null : PlmnText.Parse(Plmn);

    internal FeedOptions ToFeedOptions(AnalysisSettings settings)
    {
        var hints = new TraceHints(settings.Inventory, GivenPlmn, TraceEnb);
        return new()
        {
            Memory = settings.Memory,
            MaxDelay = MaxDelay,
            VerifyChecksums = VerifyChecksums,
            Threads = Threads,
            UserLinkTypes = UserLinkTypes.Parse(LinkTypes),
            NewTraceLocator = () => new TraceLocator(hints, settings.OpensContainers),
        };
    }

    /// <summary>Reads the inventory, and tells <paramref name="warn"/> of each wrong row.</summary>
    /// <exception cref="ArgumentException">An option is wrong.</exception>
    internal AnalysisSettings ToSettings(Action<string> warn) =>
        Problem is { } problem ? throw new ArgumentException(problem) : new()
        {
            Window = Microseconds(Window),
            PrepareTimeout = Microseconds(PrepareTimeout),
            ExecuteTimeout = Microseconds(ExecuteTimeout),
            ConditionalTimeout = Microseconds(ConditionalTimeout),
            ReportHold = Microseconds(ReportHold),
            PingPong = Microseconds(PingPong),
            Strict = Strict,
            Findings = new FindingSettings(Thresholds, Mutes),
            OpensContainers = !NoRrc,
            Memory = new MemoryBudget(MemoryBytes),
            Bindings = Ies.Count == 0 ? IeBindings.None : IeBindings.Parse(Ies),
            Inventory = InventoryFile is null
            ? Inventory.Empty
            : Inventories.InventoryFile.Read(
                InventoryFile, warn, InventoryEncoding, InventoryColumnMap.Parse(InventoryColumns), GivenPlmn),
        };

    private static string? ProblemOf<T>(string flag, Func<T> parse)
    {
        try
        {
            parse();
            return null;
        }
        catch (FormatException error)
        {
            return $"{flag}: {error.Message}";
        }
    }

    private static long Microseconds(TimeSpan span) => span.Ticks / TimeSpan.TicksPerMicrosecond;
}
