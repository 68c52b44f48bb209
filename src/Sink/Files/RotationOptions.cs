namespace X2Stream.Sink.Files;

/// <summary>When a service's files end, and how long they stay.</summary>
internal sealed record RotationOptions
{
    /// <summary>How long the rows of events gather in one file. Those of a window appear within a second.</summary>
    public TimeSpan RotateEvery { get; init; } = TimeSpan.FromMinutes(1);

    /// <summary>A file also ends on reaching this size.</summary>
    public long RotateBytes { get; init; } = 128 << 20;

    /// <summary>Files that were written longer ago are deleted. Null keeps them.</summary>
    public TimeSpan? KeepFor { get; init; }

    /// <summary>The oldest files are deleted while those of all tables take more. Null keeps them.</summary>
    public long? KeepBytes { get; init; }

    public SinkMonitor Monitor { get; init; } = new();

    public TimeProvider Clock { get; init; } = TimeProvider.System;
}
