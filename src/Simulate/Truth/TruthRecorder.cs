using System.Globalization;
using System.Text.Json;
using X2Stream.Simulate.Faults;
using X2Stream.Simulate.Messages;
using X2Stream.Simulate.Network;
using X2Stream.Simulate.Procedures;
using X2Stream.Simulate.Timing;

namespace X2Stream.Simulate.Truth;

/// <summary>Writes down what the procedures say happened. It never looks at a message.</summary>
internal sealed class TruthRecorder(Action<TruthRow> emit, Scheduler clock, long unixStartUs)
{
    private const long WindowUs = Scheduler.Minute;

    private static readonly string[] OutcomeNames =
        Array.ConvertAll(Enum.GetNames<Outcome>(), JsonNamingPolicy.SnakeCaseLower.ConvertName);

    private readonly Dictionary<(Cell Cell, string Indicator, Cell? Target), HeldIndicator> _indicators = [];
    private readonly Dictionary<Cell, LoadSums> _loads = [];
    private long _windowStartUs = -(unixStartUs % WindowUs);

    public void Handover(HandoverAttempt attempt) => Add(
        TruthTable.Handovers, Time(attempt.StartUs), Time(clock.NowUs), attempt.Source.Id, attempt.Target.Id,
        attempt.Source.Enb.Id, attempt.Target.Enb.Id, OutcomeNames[(int)attempt.Outcome!], attempt.FailureCause?.Name(),
        attempt.AcknowledgedUs - attempt.StartUs, ExecuteUs(attempt),
        attempt.Outcome == Outcome.Completed && attempt.TurnsBack, attempt.IsConditional, attempt.RequestCause.Name(),
        attempt.OldId, attempt.NewId, attempt.MmeUeId, attempt.Profile.Bearers.Length, attempt.BearersAdmitted);

    public void SgnbAddition(Attempt attempt) => Add(
        TruthTable.SgnbAdditions, Time(attempt.StartUs), Time(clock.NowUs), attempt.Source.Id,
        OutcomeNames[(int)attempt.Outcome!], attempt.FailureCause?.Name(), attempt.AcknowledgedUs - attempt.StartUs,
        ExecuteUs(attempt));

    public void MobilityFailure(string kind, Cell? source, Cell? failure, Cell? reestablishment) =>
        Add(TruthTable.MobilityFailures, Time(clock.NowUs), kind, source?.Id, failure?.Id, reestablishment?.Id);

    public void Indicator(Cell cell, string indicator, UInt128 flagged, Cell? target = null)
    {
        if (!_indicators.TryGetValue((cell, indicator, target), out HeldIndicator? held))
        {
            _indicators[(cell, indicator, target)] = held = new HeldIndicator();
        }

        held.Report(clock.NowUs, flagged);
    }

    public void Load(Cell cell, int copies, int downlink, int uplink)
    {
        LoadSums sums = _loads.GetValueOrDefault(cell);
        _loads[cell] = new LoadSums(
            sums.Reports + copies, sums.Downlink + (copies * downlink), sums.Uplink + (copies * uplink),
            Math.Max(sums.DownlinkMax, downlink), Math.Max(sums.UplinkMax, uplink));
    }

    /// <summary>Call it whenever the clock has moved, before anything happens at the new time.</summary>
    public void CloseWindows()
    {
        for (; _windowStartUs + WindowUs <= clock.NowUs; _windowStartUs += WindowUs)
        {
            CloseWindow(_windowStartUs + WindowUs);
        }
    }

    public void Finish(IEnumerable<PlantedFault> faults)
    {
        CloseWindow(clock.NowUs);
        foreach (PlantedFault fault in faults)
        {
            Add(
                TruthTable.Faults, fault.KindName, fault.Cell, fault.OtherCell, fault.ThirdCell, fault.Enb,
                fault.OtherEnb, fault.Start, fault.End, fault.Implied, fault.Detail);
        }
    }

    private void CloseWindow(long endUs)
    {
        DateTimeOffset start = Time(_windowStartUs);
        foreach (((Cell cell, string indicator, Cell? target), HeldIndicator held) in _indicators)
        {
            held.CountTo(endUs);
            if (held.ObservedMs > 0)
            {
                string flagged = $"[{string.Join(',', held.FlaggedMs)}]";
                Add(TruthTable.Interference, start, cell.Id, indicator, target?.Id, held.ObservedMs, flagged);
            }

            held.OpenWindow();
        }

        foreach ((Cell cell, LoadSums sums) in _loads)
        {
            Add(
                TruthTable.CellLoad, start, cell.Id, sums.Reports, (double)sums.Downlink / sums.Reports,
                (double)sums.Uplink / sums.Reports, sums.DownlinkMax, sums.UplinkMax);
        }

        _loads.Clear();
    }

    private long? ExecuteUs(Attempt attempt) =>
        attempt.Outcome == Outcome.Completed ? clock.NowUs - attempt.AcknowledgedUs : null;

    private DateTimeOffset Time(long us) =>
        DateTimeOffset.UnixEpoch.AddTicks((unixStartUs + us) * TimeSpan.TicksPerMicrosecond);

    private void Add(TruthTable table, params object?[] values) =>
        emit(new TruthRow(table, Array.ConvertAll(values, Text)));

    private static string? Text(object? value) => value switch
    {
        null => null,
        bool flag => flag ? "true" : "false",
        DateTimeOffset time =>
            time.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss.ffffff'Z'", CultureInfo.InvariantCulture),
        _ => Convert.ToString(value, CultureInfo.InvariantCulture),
    };

    private readonly record struct LoadSums(int Reports, int Downlink, int Uplink, int DownlinkMax, int UplinkMax);
}
