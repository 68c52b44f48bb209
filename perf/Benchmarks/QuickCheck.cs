using System.Reflection;
using BenchmarkDotNet.Parameters;
using BenchmarkDotNet.Running;
using X2Stream.Compare.InProcess;

namespace X2Stream.Benchmarks;

/// <summary>What CI runs: each benchmark once, and the allocation limits. It looks at no time.</summary>
internal static class QuickCheck
{
    public static bool Run()
    {
        // First, while no other thread of this process has anything to allocate.
        double steady = SteadyState.BytesPerMessage();
        bool passed = Report(
            steady < SteadyState.LimitBytesPerMessage,
            $"the pipeline in steady state allocates {steady:F3} bytes a message"
            + $" (limit: under {SteadyState.LimitBytesPerMessage})");

        var pdus = new HeldPdus(Traffic.Pdus);
        long decoding = pdus.BytesAllocatedByDecoding();
        passed &= Report(decoding == 0, $"decoding {pdus.Count:N0} messages allocates {decoding} bytes (limit: 0)");
        passed &= Report(pdus.Failures == 0, $"{pdus.Failures} of them fail to decode");

        foreach (Type suite in typeof(QuickCheck).Assembly.GetExportedTypes())
        {
            foreach (BenchmarkCase benchmark in BenchmarkConverter.TypeToBenchmarks(suite).BenchmarksCases)
            {
                passed &= RunOnce(benchmark);
            }
        }

        return passed;
    }

    /// <summary>Every benchmark returns a count or checksum of its work, so zero means that it has none left.</summary>
    private static bool RunOnce(BenchmarkCase benchmark)
    {
        Descriptor methods = benchmark.Descriptor;
        string values = string.Concat(benchmark.Parameters.Items.Select(parameter => $" {parameter.Value}"));
        string name = $"{methods.Type.Name}.{methods.WorkloadMethod.Name}{values}";
        try
        {
            object suite = Activator.CreateInstance(methods.Type)!;
            foreach (ParameterInstance parameter in benchmark.Parameters.Items)
            {
                methods.Type.GetProperty(parameter.Name)!.SetValue(suite, parameter.Value);
            }

            methods.GlobalSetupMethod?.Invoke(suite, null);
            object? work = methods.WorkloadMethod.Invoke(suite, null);
            methods.GlobalCleanupMethod?.Invoke(suite, null);
            return Report(work is long and not 0, $"{name} returns {work}");
        }
        catch (TargetInvocationException error)
        {
            return Report(false, $"{name} throws {error.InnerException}");
        }
    }

    private static bool Report(bool passed, string what)
    {
        Console.WriteLine($"{(passed ? "ok    " : "FAILED")} {what}");
        return passed;
    }
}
