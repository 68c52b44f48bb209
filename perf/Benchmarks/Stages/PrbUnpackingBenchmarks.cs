using BenchmarkDotNet.Attributes;
using X2Stream.Aggregate.Radio;

namespace X2Stream.Benchmarks.Stages;

/// <summary>Splitting one cell's overload levels into masks.</summary>
public class PrbUnpackingBenchmarks
{
    private readonly PrbReports.Report[] _reports = PrbReports.All;

    [Benchmark(Baseline = true, OperationsPerInvoke = PrbReports.Count)]
    public long Scalar()
    {
        long flagged = 0;
        foreach (PrbReports.Report report in _reports)
        {
            PrbMask high = default, medium = default;
            for (int prb = 0; prb < report.Prbs; prb++)
            {
                ulong level = report.Packed.Read(3 * prb, 3);
                (high, medium) = (level == 0 ? high.With(prb) : high, level == 1 ? medium.With(prb) : medium);
            }

            flagged += high.Count + medium.Count;
        }

        return flagged;
    }

    [Benchmark(OperationsPerInvoke = PrbReports.Count)]
    public long PortableWords() => Unpack(portable: true);

    /// <summary>The same as the portable form on a processor without BMI2.</summary>
    [Benchmark(OperationsPerInvoke = PrbReports.Count)]
    public long Bmi2() => Unpack(portable: false);

    private long Unpack(bool portable)
    {
        long flagged = 0;
        foreach (PrbReports.Report report in _reports)
        {
            (PrbMask high, PrbMask medium) = report.Unpack(portable);
            flagged += high.Count + medium.Count;
        }

        return flagged;
    }
}
