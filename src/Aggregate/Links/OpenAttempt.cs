using X2Stream.Aggregate.Events;

namespace X2Stream.Aggregate.Links;

/// <summary>Each has a fixed length, so its attempts fall due in the order in which they were added.</summary>
internal enum Timer : byte
{
    Prepare, Execute, Conditional, Withdrawn,

    /// <summary>As <see cref="Prepare"/>, on a link that was unanswered. These give way when memory is short.</summary>
    PrepareUnanswered,

    /// <summary>Those of the last kind that were about to give way, when their link had been answered.</summary>
    PrepareSpared,
}

/// <summary>A handover or SgNB addition that has not ended.</summary>
internal struct OpenAttempt
{
    /// <summary>An addition uses only its <see cref="HandoverEvent.Attempt"/>.</summary>
    public HandoverEvent Handover;
    public AdditionRequestInfo Addition;
    public long Deadline;
    public int Link;

    /// <summary>The next newer attempt of the same link, side, kind and ID.</summary>
    public int NextAlike;
    public int OlderOnLink, NewerOnLink, EarlierDue, LaterDue;

    /// <summary>One more than its number in <see cref="OpenAttemptsState.A3Tables"/>; 0 where it has none.</summary>
    public int A3Table;
    public Timer Timer;

    /// <summary>The side that sent the request.</summary>
    public byte Side;
    public bool IsAddition;

    /// <summary>Another procedure has taken its IDs, and the next UE CONTEXT RELEASE is that one's.</summary>
    public bool SkipsRelease;

    public readonly bool IsConditional => Handover.Attempt.Is(AttemptFlags.Conditional);

    public readonly bool IsAcknowledged => Handover.Attempt.Is(AttemptFlags.Acknowledged);

    /// <summary>Once acknowledged, a message that carries a New ID must match that too.</summary>
    public readonly bool Accepts(uint? newId) => newId is null || !IsAcknowledged || newId == Handover.Attempt.NewId;
}
