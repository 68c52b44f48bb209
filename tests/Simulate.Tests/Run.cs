using System.Globalization;
using X2Stream.Simulate.Truth;

namespace X2Stream.Simulate.Tests;

/// <summary>A finished simulation with its capture and its truth.</summary>
internal sealed class Run
{
    private readonly List<TruthRow> _truth = [];

    public Run(SimulationOptions options, bool keepCapture = true)
    {
        using var capture = new MemoryStream();
        Simulation = new Simulation(options);
        Result =
            Simulation.Write(keepCapture ? capture : Stream.Null, _truth.Add, TestContext.Current.CancellationToken);
        Capture = capture.ToArray();
    }

    public static SimulationOptions Small { get; } = new() { Enbs = 9, Duration = TimeSpan.FromSeconds(90) };

    public Simulation Simulation { get; }

    public SimulationResult Result { get; }

    public byte[] Capture { get; }

    public TruthRow[] this[TruthTable table] => [.. _truth.Where(row => row.Table == table)];
}

internal static class TruthValues
{
    public static DateTimeOffset Time(this TruthRow row, string column) =>
        DateTimeOffset.Parse(row[column], CultureInfo.InvariantCulture);

    public static int Flagged(this TruthRow row, int prb) =>
        int.Parse(row["flagged_ms"].Trim('[', ']').Split(',')[prb], CultureInfo.InvariantCulture);
}
