using BenchmarkDotNet.Attributes;

namespace X2Stream.Benchmarks.Stages;

/// <summary>All stages on their threads, from a capture in memory to rows. The figures are for one message.</summary>
public class PipelineBenchmarks
{
    [Params(1, 2)]
    public int Threads { get; set; }

    [Benchmark(OperationsPerInvoke = Traffic.Messages)]
    public long CaptureToRows()
    {
        long count = 0;
        Traffic.Analyze(Threads, rows => count += rows.Count);
        return count;
    }
}
