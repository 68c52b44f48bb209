namespace X2Stream.Simulate.Timing;

/// <summary>Anything that acts at simulated times. It has at most one step pending.</summary>
internal abstract class Actor
{
    /// <summary>What <see cref="Step"/> returns to take no further step.</summary>
    public const long Done = -1;

    /// <summary>The scheduler's: the time of the pending step.</summary>
    public long DueUs { get; set; }

    /// <summary>The scheduler's: the next actor in the same slot.</summary>
    public Actor? NextInSlot { get; set; }

    /// <summary>Acts, and returns the microseconds until the next step, or <see cref="Done"/>.</summary>
    public abstract long Step();
}

/// <summary>An actor written as an iterator: each value is a pause in microseconds.</summary>
internal sealed class Script(IEnumerator<long> pauses) : Actor
{
    public override long Step() => pauses.MoveNext() ? pauses.Current : Done;
}
