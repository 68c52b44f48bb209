using X2Stream.Aggregate.Identities;
using X2Stream.Ingest.Captures;

namespace X2Stream.Pipeline.Tracing;

/// <summary>A message of an attempt, with every frame that carried a part of it.</summary>
internal sealed record TraceStep(long Time, string Message, bool FromRequester, Cause Cause, FrameId[] Frames);

/// <summary>A handover or an SgNB addition, with its outcome as the tables have it.</summary>
internal sealed record TracedAttempt(
    bool IsAddition, bool IsConditional, long Start, long End, CellId Source, CellId Target, long UeId, string Outcome,
    IReadOnlyList<TraceStep> Steps);
