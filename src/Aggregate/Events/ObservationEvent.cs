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

    /// <summary>A cell's handovers in and out; for an eNB, those that its neighbours make elsewhere.</summary>
    Traffic,

    /// <summary>A cell is switched off or deleted; where it <see cref="ObservationEvent.Ends"/>, it is back.</summary>
    SwitchedOff,

    /// <summary>
    /// The witness knows a pair of cells by one PCI. The detail is the EARFCN above the PCI's 32 bits.
    /// </summary>
    PciClash,
    Additions,
    Sessions,
    Link,

    /// <summary>A cell's lasting uplink interference. The detail is its bandwidth in PRBs.</summary>
    Overload,

    /// <summary>The PRBs that a relation's source flagged to its target for most of a window.</summary>
    Hii,

    /// <summary>An eNB with lasting interference hands over to the other.</summary>
    Neighbours,

    /// <summary>The UEs whose measurements of a cell's own carrier are known.</summary>
    Reports,

    /// <summary>A cell's UEs that heard no cell well as they lost it. The detail is where the last came back.</summary>
    Coverage,

    /// <summary>A strong PCI that is no neighbour. The detail is as for <see cref="PciClash"/>.</summary>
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

    /// <summary>Handovers of any outcome from any source, and those whose absence would mean something.</summary>
    Seen, Traffic,

    /// <summary>Traffic, counted at most once a minute for each relation, so that no one of them decides.</summary>
    Activity,
    Downs, Restarts, Refusals,
}

/// <summary>One for each <see cref="Measure"/>. A large network sends millions at once, so none is spare.</summary>
[InlineArray((int)Measure.Refusals + 1)]
internal struct Counts
{
    private int _first;
}

/// <summary>Why an attempt failed: its cause, or without one its outcome.</summary>
internal readonly record struct Reason(Cause Cause, Outcome Outcome)
{
    public override string ToString() => Cause.IsNone ? Labels.Of<Outcome>()[(int)Outcome] : Cause.ToString();
}

/// <summary>What the eNB stage saw of one subject in one review period, for the rules of findings.</summary>
internal struct ObservationEvent : IEvent
{
    public Subject Subject;
    public CellId Witness;
    public long Detail;
    public PrbMask Prbs;
    public Counts Counts;

    /// <summary>The most usual reason of what is bad, and by how many it leads the others.</summary>
    public Reason Reason;
    public int Lead;
    public Signal Signal;

    /// <summary>What an earlier observation told holds no more.</summary>
    public bool Ends;

    /// <summary>A link that has been answered added to it.</summary>
    public bool IsAnswered;

    public static EventKind Kind => EventKind.Observation;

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
