using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;

namespace X2Stream.Benchmarks;

internal static class Program
{
    private static int Main(string[] args)
    {
        if (args is ["--check"])
        {
            return QuickCheck.Run() ? 0 : 1;
        }

        IConfig config = DefaultConfig.Instance
            .AddDiagnoser(MemoryDiagnoser.Default)
            .WithSummaryStyle(SummaryStyle.Default.WithMaxParameterColumnWidth(40))
            .WithArtifactsPath(Path.Combine("artifacts", "perf", "benchmarks"));

        // In this process: the usual toolchain would build the whole product again, and simulate for each case.
        var summaries = BenchmarkSwitcher.FromAssembly(typeof(Program).Assembly)
            .Run(["--inProcess", .. args.Length == 0 ? ["--filter", "*"] : args], config);
        return summaries.Any(all => all.HasCriticalValidationErrors || all.Reports.Any(one => !one.Success)) ? 1 : 0;
    }
}
