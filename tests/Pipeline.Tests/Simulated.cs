using System.Globalization;
using Apache.Arrow;
using X2Stream.Simulate;

namespace X2Stream.Pipeline.Tests;

/// <summary>A small simulated capture that the tests share, and its rows as text.</summary>
internal static class Simulated
{
    private static readonly Lazy<byte[]> Shared =
        new(() => Write(new SimulationOptions { Enbs = 9, UesPerEnb = 15, Duration = TimeSpan.FromMinutes(5) }));

    public static byte[] Capture => Shared.Value;

    public static byte[] Write(SimulationOptions options)
    {
        using var capture = new MemoryStream();
        new Simulation(options).Write(capture, null, CancellationToken.None);
        return capture.ToArray();
    }

    /// <summary>Every row of every table, sorted.</summary>
    public static List<string> RowsOf(Stream capture, AnalysisOptions options)
    {
        List<string> rows = [];
        Analysis.Run(capture, options with { OnBatch = (table, batch) => rows.AddRange(Lines(table, batch)) });
        rows.Sort(StringComparer.Ordinal);
        return rows;
    }

    public static IEnumerable<string> Lines(string table, RecordBatch batch) => Enumerable.Range(0, batch.Length)
        .Select(row => $"{table}: {string.Join('|', batch.Arrays.Select(column => TextOf(column, row)))}");

    private static string TextOf(IArrowArray column, int row) => column.IsNull(row) ? "null" : column switch
    {
        StringArray texts => texts.GetString(row),
        BooleanArray flags => $"{flags.GetValue(row)}",
        PrimitiveArray<long> numbers => $"{numbers.GetValue(row)}",
        Int32Array numbers => $"{numbers.GetValue(row)}",
        DoubleArray reals => reals.Values[row].ToString(CultureInfo.InvariantCulture),
        _ => string.Join(',', ((Int32Array)((ListArray)column).GetSlicedValues(row)).Values.ToArray()),
    };
}
