using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;

namespace X2Stream.Benchmarks;

internal static class Program
{
    private static int Main(string[] args)
    {
        if (args is ["--check"])
        {
            return QuickCheck.Run() ? 0 : 1;
        }

        // In this process: the usual toolchain would build the whole product again, and simulate for each case.
        IConfig config = DefaultConfig.Instance
            .AddJob(Job.Default.WithToolchain(InProcessEmitToolchain.Instance).AsDefault())
            .AddDiagnoser(MemoryDiagnoser.Default)
            .WithSummaryStyle(SummaryStyle.Default.WithMaxParameterColumnWidth(40))
            .WithArtifactsPath(Path.Combine("artifacts", "perf", "benchmarks"));
        var summaries = BenchmarkSwitcher.FromAssembly(typeof(Program).Assembly)
            .Run(args.Length == 0 ? ["--filter", "*"] : args, config);
        return summaries.Any(all => all.HasCriticalValidationErrors || all.Reports.Any(one => !one.Success)) ? 1 : 0;
    }
}
