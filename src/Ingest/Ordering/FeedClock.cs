using System.Runtime.CompilerServices;
using PolyType;

namespace X2Stream.Ingest.Ordering;

/// <summary>How far a feed's time has come. All times are microseconds since the Unix epoch.</summary>
internal sealed class FeedClock
{
    /// <summary>The longest turn in which a capture takes one interface's frames while the others' wait.</summary>
    public const long TurnUs = 10_000_000;

    /// <summary>The newest time that a frame has had, or that a quiet source has been taken to reach.</summary>
    public long Now { get; set; }

    /// <summary>A frame earlier than this is late, and the packets earlier than this have their turn.</summary>
    public long Floor { get; set; }

    /// <summary>The oldest frame's time.</summary>
    public long Oldest { get; set; } = long.MaxValue;

    /// <summary>The newest frame's time, or -1.</summary>
    public long Newest { get; set; } = -1;

    /// <summary>How far the floor stays behind.</summary>
    [PropertyShape(Ignore = true)]
    public long DelayUs { get; set; }

    /// <summary>
    /// A source may still bring frames of this time, so the floor stays below it while there is room.
    /// </summary>
    [PropertyShape(Ignore = true)]
    public long HoldBack { get; set; } = long.MaxValue;

    /// <summary>
    /// Before this time a capture may yet declare a second interface, so the floor stays a turn behind.
    /// </summary>
    [PropertyShape(Ignore = true)]
    public long FirstTurnEnd { get; set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AdvanceTo(long time)
    {
        Now = Math.Max(Now, time);
        Floor = Math.Max(Floor, Math.Min(HoldBack, Now - DelayUs - (Now < FirstTurnEnd ? TurnUs : 0)));
    }
}
