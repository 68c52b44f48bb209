namespace X2Stream.Ingest.Inputs;

/// <summary>Inputs have threads of their own, which wait for a pipe by blocking.</summary>
internal static class PipeWaits
{
    public static T Wait<T>(this ValueTask<T> pending) =>
        pending.IsCompleted ? pending.Result : pending.AsTask().Result;
}
