using BenchmarkDotNet.Attributes;
using X2Stream.Aggregate.Radio;

namespace X2Stream.Benchmarks.Stages;

/// <summary>Adding the time for which one report held to each PRB that it flags.</summary>
public class PrbAccumulationBenchmarks
{
    private const int HeldMs = 1000;

    private readonly PrbMask[] _masks = [.. PrbReports.All.Select(report => report.Unpack(portable: true).Medium)];
    private readonly int[] _totals = new int[PrbMask.MaxPrbs];

    [Benchmark(Baseline = true, OperationsPerInvoke = PrbReports.Count)]
    public long Scalar()
    {
        foreach (PrbMask mask in _masks)
        {
            for (int prb = 0; prb < _totals.Length; prb++)
            {
                _totals[prb] += mask[prb] ? HeldMs : 0;
            }
        }

        return TakeSum();
    }

    [Benchmark(OperationsPerInvoke = PrbReports.Count)]
    public long Vector128()
    {
        foreach (PrbMask mask in _masks)
        {
            PrbTotals.Add128(_totals, mask.Low, HeldMs);
            PrbTotals.Add128(_totals.AsSpan(64), mask.High, HeldMs);
        }

        return TakeSum();
    }

    [Benchmark(OperationsPerInvoke = PrbReports.Count)]
    public long Vector256()
    {
        foreach (PrbMask mask in _masks)
        {
            PrbTotals.Add256(_totals, mask.Low, HeldMs);
            PrbTotals.Add256(_totals.AsSpan(64), mask.High, HeldMs);
        }

        return TakeSum();
    }

    private long TakeSum()
    {
        long sum = _totals.Sum();
        Array.Clear(_totals);
        return sum;
    }
}
