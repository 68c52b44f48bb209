namespace X2Stream.Pipeline.Cluster;

internal sealed record WorkerOptions(IReadOnlyList<string> Probes)
{
    public string Group { get; init; } = "x2stream";

    /// <summary>How long windows wait for a probe that sends nothing.</summary>
    public TimeSpan ProbeTimeout { get; init; } = TimeSpan.FromMinutes(1);

    public TimeSpan SnapshotInterval { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>After so long without a record, the input ends as a capture does.</summary>
    public TimeSpan? ExitWhenIdle { get; init; }

    /// <summary>
    /// What is wrong with a probe's or group's name, which stands in topics and metrics; null if nothing is.
    /// </summary>
    public static string? ProblemWith(string name) =>
        name.Length is > 0 and <= 64 && name.All(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '_' or '.')
            ? null
            : $"'{name}' must be 1 to 64 letters, digits, dots, hyphens or underscores.";
}
