using X2Stream.Aggregate;
using X2Stream.Pipeline.Stages;
using X2Stream.Pipeline.Version1.Cluster;
using X2Stream.Pipeline.Version1.Enbs;
using X2Stream.Pipeline.Version1.Links;

namespace X2Stream.Pipeline.Version1;

/// <summary>The engine's part of a checkpoint, which follows the feed's.</summary>
internal static class EngineImport
{
    private const int EndOfEngine = 0x444E_4532;

    public static EngineState Read(Reader reader, int shards, bool isProbe)
    {
        reader.Expect(1);
        var state = new EngineState
        {
            Clock = reader.Value<long>(),
            Router = ReadRouter(reader),
            Links = Each(shards, () => LinkImport.Read(reader)),
            Enbs = Each(isProbe ? 0 : shards, () => EnbImport.Read(reader)),
            Neighbourhoods = isProbe ? [] : [ReadNeighbourhood(reader)],
            Publisher = isProbe ? SnapshotImport.ReadPublisher(reader) : null,
        };
        reader.Expect(EndOfEngine);
        return state;
    }

    private static NeighbourhoodState ReadNeighbourhood(Reader reader)
    {
        var findings = new OldFindings();
        NeighbourhoodState state = EnbImport.ReadNeighbourhood(reader, findings);
        findings.HandTo(state.Findings, shard: 0, shards: 1);
        return state;
    }

    private static LinkRouterState ReadRouter(Reader reader)
    {
        var router = new LinkRouterState { ShardByAssociation = reader.Array<short>() };
        reader.Value<bool>(); // Whether a gateway had been seen.
        return router;
    }

    private static T[] Each<T>(int shards, Func<T> read) => [.. Enumerable.Range(0, shards).Select(_ => read())];
}
