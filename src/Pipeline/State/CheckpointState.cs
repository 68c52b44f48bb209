using PolyType;
using X2Stream.Ingest;
using X2Stream.Pipeline.Stages;

namespace X2Stream.Pipeline.State;

/// <summary>What a checkpoint holds after its header.</summary>
[GenerateShape]
internal sealed partial record CheckpointState(FeedState Feed, EngineState Engine);
