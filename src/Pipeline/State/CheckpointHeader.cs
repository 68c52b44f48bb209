using X2Stream.Aggregate;

namespace X2Stream.Pipeline.State;

/// <summary>What the process did after writing a checkpoint. The numbers are stored.</summary>
internal enum Sequel : byte
{
    /// <summary>It went on. If this checkpoint is the last, the process was killed.</summary>
    WentOn,

    /// <summary>It stopped with its attempts and windows open.</summary>
    Stopped,

    /// <summary>It stopped, having closed them as the end of a capture does.</summary>
    Closed,
}

/// <summary>What a start must know of a checkpoint before it builds the feed and the engine.</summary>
/// <param name="Command">The command whose state it is.</param>
/// <param name="Shards">The threads of each stage.</param>
/// <param name="Times">The settings that the stored deadlines and windows were made by, in microseconds.</param>
/// <param name="Sequel">What the process did next.</param>
/// <param name="ClosedAt">The clock at which a feed last ended as a capture does, or 0.</param>
/// <param name="WrittenAt">The wall time.</param>
internal sealed record CheckpointHeader(
    string Command, int Shards, long[] Times, Sequel Sequel, long ClosedAt, DateTimeOffset WrittenAt)
{
    private static readonly string[] TimeFlags =
        ["--window", "--prepare-timeout", "--execute-timeout", "--conditional-timeout", "--report-hold"];

    public static long[] TimesOf(AnalysisSettings settings) =>
    [
        settings.Window, settings.PrepareTimeout, settings.ExecuteTimeout, settings.ConditionalTimeout,
        settings.ReportHold,
    ];

    public static CheckpointHeader Read(BinaryReader reader) => new(
        reader.ReadString(), reader.ReadInt32(), Array.ConvertAll(TimeFlags, _ => reader.ReadInt64()),
        (Sequel)reader.ReadByte(), reader.ReadInt64(), DateTimeOffset.FromUnixTimeMilliseconds(reader.ReadInt64()));

    public void Write(BinaryWriter writer)
    {
        writer.Write(Command);
        writer.Write(Shards);
        Array.ForEach(Times, writer.Write);
        writer.Write((byte)Sequel);
        writer.Write(ClosedAt);
        writer.Write(WrittenAt.ToUnixTimeMilliseconds());
    }

    /// <summary>Why that command cannot go on from this state with those settings; null if it can.</summary>
    public string? ConflictWith(string command, AnalysisSettings settings)
    {
        string[] changed =
        [
            .. TimeFlags.Zip(Times, TimesOf(settings))
                .Where(time => time.Second != time.Third)
                .Select(time => $"{time.First} {time.Second / (decimal)AnalysisSettings.Second}s"),
        ];
        return command != Command ? $"it belongs to `x2stream {Command}`. Give each command a folder of its own"
            : changed.Length > 0 ? $"it was made with {string.Join(" and ", changed)}. Go back to that"
            : null;
    }
}
