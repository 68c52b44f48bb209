using X2Stream.Simulate.Faults;
using X2Stream.Simulate.Network;
using X2Stream.Simulate.Procedures;
using X2Stream.Simulate.Timing;
using X2Stream.Simulate.Truth;
using X2Stream.Simulate.Wire;

namespace X2Stream.Simulate;

/// <summary>What a simulation wrote. <paramref name="Faults"/> has those that began before its end.</summary>
internal sealed record SimulationResult(
    long Frames, long Messages, long Bytes, DateTimeOffset End, IReadOnlyList<PlantedFault> Faults);

/// <summary>A seeded LTE network that writes its X2 traffic as pcap, and knows what really happened.</summary>
internal sealed class Simulation
{
    private readonly SimulationOptions _options;
    private readonly Dice _dice;
    private readonly Grid _grid;
    private bool _written;

    /// <summary>Lays out the network and plants its faults.</summary>
    public Simulation(SimulationOptions options)
    {
        if (options.Problem is { } problem)
        {
            throw new ArgumentException(problem, nameof(options));
        }

        _options =
            options with { Start = DateTimeOffset.FromUnixTimeMilliseconds(options.Start.ToUnixTimeMilliseconds()) };
        _dice = new Dice(options.Seed);
        _grid = new Grid(options, _dice);
        Faults = new FaultPlanter(_grid, _dice, _options).Plant();
    }

    public IReadOnlyList<Cell> Cells => _grid.Cells;

    /// <summary>The faults as planned, without their ends. A short run does not reach them all.</summary>
    public IReadOnlyList<PlantedFault> Faults { get; }

    public int Links => _grid.Links.Count;

    /// <summary>Writes the cells' names, positions and PCIs as the CSV that <c>--inventory</c> reads.</summary>
    public void WriteInventory(string path) => File.WriteAllLines(path, Cells
        .Select(cell => FormattableString.Invariant(
            $"{cell.Id},{cell.Name},{cell.Latitude:F5},{cell.Longitude:F5},{cell.Pci},{Cell.Earfcn},")
            + Owners(cell.Enb))
        .Prepend("cell,name,latitude,longitude,pci,earfcn,site,region,vendor"));

    /// <summary>
    /// Runs the network, once. Cancellation ends the capture early but whole, with a truth that fits it.
    /// <paramref name="truth"/> gets each true row as it is decided.
    /// </summary>
    public SimulationResult Write(Stream output, Action<TruthRow>? truth = null, CancellationToken stop = default)
    {
        if (_written)
        {
            throw new InvalidOperationException("A simulation runs once. Make another from the same options.");
        }

        _written = true;
        long startUs = _options.Start.ToUnixTimeMilliseconds() * Scheduler.Millisecond;
        long endUs = (long)_options.Duration.TotalMilliseconds * Scheduler.Millisecond;
        var clock = new Scheduler();
        var capture = new CaptureWriter(output);
        TruthRecorder? recorder = truth is null ? null : new TruthRecorder(truth, clock, startUs);
        Pacer? pacer = _options.Pace is { } pace ? new Pacer(pace, capture, stop) : null;
        TraceFolder? traces = _options.TraceFolder is { } folder ? new(folder, _options, _grid.Enbs, clock) : null;
        Populate(new World(_options, clock, _dice, capture, recorder, traces));

        while (clock.TakeNext(endUs) is { } actor)
        {
            if (stop.IsCancellationRequested)
            {
                // Ending on a whole millisecond keeps the truth's milliseconds exact.
                endUs = Math.Min(endUs, ((clock.NowUs / Scheduler.Millisecond) + 1) * Scheduler.Millisecond);
            }

            Stamp();
            if (actor.Step() is var pauseUs and not Actor.Done)
            {
                clock.Start(actor, pauseUs);
            }
        }

        // A capture ends at its newest frame, so one is put at the very end.
        clock.StopAt(endUs);
        Stamp();
        (_grid.Links.Find(link => link.IsUp) ?? _grid.Links[0]).Association.Heartbeat();
        capture.Flush();
        traces?.Finish();

        _grid.Links.ForEach(link => link.EndAttempts(Outcome.Unknown));
        DateTimeOffset end = _options.Start.AddTicks(endUs * TimeSpan.TicksPerMicrosecond);
        PlantedFault[] faults =
            [.. Faults.Where(fault => fault.Start < end).Select(fault => fault with { End = end })];
        recorder?.Finish(faults);
        return new SimulationResult(capture.Frames, capture.Messages, capture.Bytes, end, faults);

        void Stamp()
        {
            capture.UnixTimeUs = startUs + clock.NowUs;
            pacer?.WaitFor(clock.NowUs);
            recorder?.CloseWindows();
        }
    }

    private string Owners(Enb enb) =>
        $"{SiteNames.Of(enb.Index)},{(2 * enb.Index < _options.Enbs ? "South" : "North")},"
        + (enb.TellsTenths ? "Vendor A" : "Vendor B");

    private void Populate(World world)
    {
        var links = new LinkLife(world);
        links.Start(_grid.Links);
        if (_options.Morning is { } morning)
        {
            new NetworkChanges(world, _grid, links).Start(Faults, morning);
        }

        foreach (Enb enb in _grid.Enbs)
        {
            long offsetMs = _dice.Below((int)_options.ReportPeriod.TotalMilliseconds);
            world.Clock.Start(new LoadReporter(world, enb), offsetMs * Scheduler.Millisecond);
        }

        // A random walk spends its time in proportion to the weights, so UEs placed so need no time to settle.
        var mobility = new Mobility(world);
        double uesPerWeight =
            (double)_options.UesPerEnb * _grid.Enbs.Count / (Cells.Sum(cell => cell.Weight) - _grid.CrowdWeight);
        foreach (Cell cell in Cells)
        {
            for (int left = (int)((cell.Weight * uesPerWeight) + _dice.Share()); left > 0; left--)
            {
                mobility.AddUe(cell);
            }
        }
    }
}
