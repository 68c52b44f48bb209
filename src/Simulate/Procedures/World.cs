using X2Stream.Simulate.Timing;
using X2Stream.Simulate.Truth;
using X2Stream.Simulate.Wire;

namespace X2Stream.Simulate.Procedures;

/// <summary>What all procedures of one run share. Without a <paramref name="Truth"/>, none is worked out.</summary>
internal sealed record World(
    SimulationOptions Options, Scheduler Clock, Dice Dice, CaptureWriter Capture, TruthRecorder? Truth,
    TraceFolder? Traces)
{
    /// <summary>The share of the busiest hour's traffic that there is now.</summary>
    public double Activity => Options.Night == 1 ? 1
        : 1 - ((1 - Options.Night) * (1 + Math.Cos((HourOfDay - 4) * Math.Tau / 24)) / 2);

    private double HourOfDay =>
        Options.Start.UtcDateTime.TimeOfDay.TotalHours + (Clock.NowUs / (3600.0 * Scheduler.Second));
}
