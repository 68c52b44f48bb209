using X2Stream.Simulate.Timing;
using X2Stream.Simulate.Truth;
using X2Stream.Simulate.Wire;

namespace X2Stream.Simulate.Procedures;

/// <summary>What all procedures of one run share. Without a <paramref name="Truth"/>, none is worked out.</summary>
internal sealed record World(
    SimulationOptions Options, Scheduler Clock, Dice Dice, CaptureWriter Capture, TruthRecorder? Truth,
    TraceFolder? Traces);
