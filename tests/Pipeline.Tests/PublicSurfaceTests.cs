using System.Reflection;

namespace X2Stream.Pipeline.Tests;

/// <summary>What is public is promised to users, so it changes only together with this list.</summary>
public sealed class PublicSurfaceTests
{
    private const string Approved = """
        X2Stream.Pipeline.Analysis: Run(IEnumerable`1,AnalysisOptions,CancellationToken)
            Run(Stream,AnalysisOptions,CancellationToken)
        X2Stream.Pipeline.AnalysisOptions: ConditionalTimeout ExecuteTimeout Format Ies InventoryColumns
            InventoryEncoding
            InventoryFile KafkaBrokers KafkaConfigFile LinkTypes MaxDelay OnBatch OutputFolder PingPong
            Plmn PrepareTimeout ReportHold
            Strict Threads VerifyChecksums Window
        X2Stream.Pipeline.AnalysisSummary: Diagnosis Frames Rows ToJson() Undecodable Warnings X2apMessages
        X2Stream.Sink.Formats.FileFormat: Arrow Csv Jsonl Parquet
        """;

    [Fact]
    public void The_libraries_make_public_only_what_is_approved()
    {
        string[] libraries = ["Aggregate", "Decode", "Ingest", "Pipeline", "Simulate", "Sink"];
        IEnumerable<string> surface = libraries.SelectMany(name => Assembly.Load($"X2Stream.{name}").GetExportedTypes())
            .OrderBy(type => type.FullName, StringComparer.Ordinal)
            .SelectMany(type => MembersOf(type).Order(StringComparer.Ordinal).Prepend($"{type.FullName}:"));
        Assert.Equal(Approved.Split([' ', '\n'], StringSplitOptions.RemoveEmptyEntries), surface);
    }

    private static IEnumerable<string> MembersOf(Type type) => type
        .GetMembers(BindingFlags.Public | BindingFlags.Instance | BindingFlags.Static | BindingFlags.DeclaredOnly)
        .Where(member => member is not (MethodBase { IsSpecialName: true } or FieldInfo { IsSpecialName: true })
            && !member.IsDefined(typeof(System.Runtime.CompilerServices.CompilerGeneratedAttribute)))
        .Select(member => member is MethodInfo method
            ? $"{method.Name}({string.Join(',', method.GetParameters().Select(each => each.ParameterType.Name))})"
            : member.Name);
}
