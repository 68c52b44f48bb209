using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Topology;
using X2Stream.Dashboard.Storage;

namespace X2Stream.Dashboard;

/// <summary>
/// The bounded memory behind the page. The pipeline only appends packed numbers to it. A reader holds the lock just
/// long enough to note how much there is, and does its sums outside.
/// </summary>
internal sealed class History
{
    private readonly Lock _lock = new();
    private readonly Inventory _inventory;
    private readonly StepStore _steps;
    private readonly Timeline _timeline;
    private readonly WindowRows _windowRows;
    private readonly CellRegister _cells;
    private readonly FindingLog _findings;
    private readonly FailureRing _failures;
    private readonly GapLog _gaps = new();
    private FeedHealth? _feed;
    private long _revision;

    public History(HistoryOptions options, Inventory? inventory = null)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(options.Window, TimeSpan.FromMilliseconds(1));
        ArgumentOutOfRangeException.ThrowIfLessThan(options.MaxSteps, 2);
        ArgumentOutOfRangeException.ThrowIfLessThan(options.MaxFailures, 1);
        Options = options;
        _inventory = inventory ?? Inventory.Empty;
        _steps = new StepStore(options);
        _timeline = new Timeline(options);
        _windowRows = new WindowRows(_steps, _timeline);
        _cells = new CellRegister(options.MaxCells);
        _findings = new FindingLog(options.MaxFindings);
        _failures = new FailureRing(options.MaxFailures);
    }

    public HistoryOptions Options { get; }

    /// <summary>Grows whenever rows that the page shows have come.</summary>
    public long Revision => Volatile.Read(ref _revision);

    /// <summary>The memory of the windows that it holds.</summary>
    public long Bytes
    {
        get
        {
            lock (_lock)
            {
                return _steps.Bytes();
            }
        }
    }

    public FeedHealth? Feed => Volatile.Read(ref _feed);

    /// <summary>Copies what the page needs of a batch of any table. The caller may reuse the batch.</summary>
    public void Add(RowBatch batch)
    {
        if (batch.Count == 0)
        {
            return;
        }

        lock (_lock)
        {
            if (Keep(batch))
            {
                _revision++;
            }
        }
    }

    /// <summary>Any thread may call it: a service about once a second, and an analysis once at its end.</summary>
    public void SetFeedHealth(FeedHealth health) => Volatile.Write(ref _feed, health);

    public Snapshot Snapshot()
    {
        lock (_lock)
        {
            return new Snapshot
            {
                Options = Options,
                Revision = _revision,
                Inventory = _inventory,
                Feed = Feed,
                StepUs = _steps.StepUs,
                Steps = _steps.Freeze(),
                TimelineStepUs = _timeline.StepUs,
                Timeline = _timeline.Freeze(),
                Cells = _cells,
                Findings = _findings.Freeze(),
                Failures = _failures.Freeze(),
                Gaps = _gaps.Freeze(),
                LeftOut = new LeftOut(
                    _steps.DroppedSteps, _steps.RefusedRows, _cells.RefusedRows, _findings.Dropped, _failures.Dropped,
                    _gaps.Dropped),
            };
        }
    }

    private bool Keep(RowBatch batch)
    {
        Table table = batch.Table;
        if (table == MobilityTables.Handovers)
        {
            // These come all the time, and the window that counts them will refresh the page.
            _failures.Add(batch);
            return false;
        }

        if (table == TopologyTables.Cells)
        {
            _cells.AddCells(batch);
        }
        else if (table == TopologyTables.Neighbours)
        {
            _cells.AddNeighbours(batch);
        }
        else if (table == HealthTables.Findings)
        {
            _findings.Add(batch);
        }
        else if (table == HealthTables.Gaps)
        {
            _gaps.Add(batch);
        }
        else
        {
            return _windowRows.Add(batch);
        }

        return true;
    }
}
