namespace X2Stream.Simulate;

/// <summary>How fast a simulation is written. Set <see cref="MessagesPerSecond"/>, or else it goes by time.</summary>
internal sealed record Pace
{
    /// <summary>Simulated seconds in a real second.</summary>
    public double Speed { get; init; } = 1;

    /// <summary>X2AP messages in a real second, however much simulated time that takes.</summary>
    public double? MessagesPerSecond { get; init; }

    /// <summary>Simulated time at the start that is written at once, so that a dashboard has a past to show.</summary>
    public TimeSpan HeadStart { get; init; }

    /// <summary>
    /// Stamps each frame with the wall time at which it is due, and the head start's with the time before that.
    /// The truth keeps its simulated times.
    /// </summary>
    public bool WallTime { get; init; }
}
