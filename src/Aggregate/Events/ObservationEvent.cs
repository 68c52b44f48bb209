using System.Runtime.CompilerServices;
using X2Stream.Aggregate.Findings;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Events;

/// <summary>What an observation tells of. The numbers are stored: add only at the end.</summary>
internal enum Signal : byte
{
    /// <summary>Goes to every shard: a period had traffic, and so many subjects were looked at.</summary>
    Census,

    /// <summary>The handovers and mobility failures of a relation.</summary>
    Handovers,

    /// <summary>The same of a pair of cells, for rules that judge both directions as one.</summary>
    PairHandovers,

    /// <summary>A cell is switched off or deleted; where it <see cref="ObservationEvent.Ends"/>, it is back.</summary>
    SwitchedOff,

    Additions,
    Sessions,

    /// <summary>The detail is the <see cref="LinkMishap"/>, and what is bad is the handovers that it aborted.</summary>
    Link,

    /// <summary>An eNB with lasting interference hands over to the other.</summary>
    Neighbours,

    /// <summary>The UEs whose measurements of a cell's own carrier are known.</summary>
    Reports,

    /// <summary>A cell's UEs that heard no cell well as they lost it. The detail is where the last came back.</summary>
    Coverage,

    /// <summary>A strong PCI that is no neighbour. The detail is the EARFCN above the PCI's 32 bits.</summary>
    UnknownPci,

    /// <summary>
    /// A strong neighbour of equal PCI modulo 3. The detail is the EARFCN above 16 bits for each PCI.
    /// </summary>
    SameMod3,

    /// <summary>A cell that is strong far away. The detail is where.</summary>
    FarCell,
}

/// <summary>The counts of an observation. Signals share them; the numbers are stored, so add only at the end.</summary>
internal enum Measure
{
    /// <summary>The attempts, sessions or milliseconds that were judged, and those of them that were bad.</summary>
    Total, Bad,
    PingPongs, BearerRefusals, Conditional, ConditionalFailures, TooLate, TooEarly, WrongCell,

    /// <summary>What would be too late, on a relation that is not listed and has carried no handover.</summary>
    Unlisted,

    /// <summary>Handovers of any outcome.</summary>
    Seen,
}

internal enum LinkMishap { None, Down, Restart, Refusal }

[InlineArray((int)Measure.Seen + 1)]
internal struct Counts
{
    private int _first;
}

/// <summary>Why an attempt failed: its cause, or without one its outcome.</summary>
internal readonly record struct Reason(Cause Cause, Outcome Outcome)
{
    public override string ToString() => Cause.IsNone ? Labels.Of<Outcome>()[(int)Outcome] : Cause.ToString();
}

/// <summary>What was counted of a subject.</summary>
internal struct Tallies
{
    public Counts Counts;

    /// <summary>The most usual reason of what is bad, and by how many it leads the others.</summary>
    public Reason Reason;
    public int Lead;

    public int this[Measure measure]
    {
        readonly get => Counts[(int)measure];
        set => Counts[(int)measure] = value;
    }

    /// <summary>The Boyer-Moore majority vote.</summary>
    public void Vote(Reason reason)
    {
        Reason = Lead == 0 ? reason : Reason;
        Lead += reason == Reason ? 1 : -1;
    }
}

/// <summary>
/// What the eNB stage saw of one subject in one review period, for the rules of findings. A large network sends a
/// million at once, so what few signals need has an event of its own.
/// </summary>
internal struct ObservationEvent : IEvent
{
    public Subject Subject;
    public long Detail;
    public Tallies Tallies;
    public Signal Signal;

    /// <summary>What an earlier observation told holds no more.</summary>
    public bool Ends;

    /// <summary>A link that has been answered added to it.</summary>
    public bool IsAnswered;

    public static EventKind Kind => EventKind.Observation;

    public int this[Measure measure]
    {
        readonly get => Tallies[measure];
        set => Tallies[measure] = value;
    }
}
