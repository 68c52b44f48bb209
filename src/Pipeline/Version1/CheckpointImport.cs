using X2Stream.Pipeline.State;

namespace X2Stream.Pipeline.Version1;

/// <summary>A checkpoint's content: a header, the feed, the engine, and what the page kept.</summary>
internal static class CheckpointImport
{
    private static readonly string[] TimeFlags =
        ["--window", "--prepare-timeout", "--execute-timeout", "--conditional-timeout", "--report-hold"];

    public static Checkpoint Read(BinaryReader reader, SessionOptions options)
    {
        var header = new Checkpoint
        {
            Command = reader.ReadString(),
            Shards = reader.ReadInt32(),
            Times = TimeFlags.ToDictionary(flag => flag, _ => reader.ReadInt64()),
            Kind = (CheckpointKind)reader.ReadByte(),
            ClosedAt = reader.ReadInt64() is > 0 and long closedAt ? closedAt : null,
            Feed = new(),
            Engine = new(),
        };
        reader.ReadInt64(); // when it was written

        header.Check(options);
        return header with
        {
            Feed = FeedImport.Read(reader),
            Engine = EngineImport.Read(
                new Reader(reader.BaseStream), header.Shards, isProbe: options.Probe is not null),
            Version1Page = reader.ReadBytes((int)(reader.BaseStream.Length - reader.BaseStream.Position)),
        };
    }
}
