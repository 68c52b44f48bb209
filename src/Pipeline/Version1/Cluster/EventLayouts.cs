using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Mobility;
using X2Stream.Aggregate.Tables;
using X2Stream.Pipeline.Version1.Enbs;
using X2Stream.Pipeline.Version1.Links;

namespace X2Stream.Pipeline.Version1.Cluster;

internal enum OldEventKind : byte
{
    Handover, Addition, SgnbProcedure, MobilityFailure, Interference, EnhancedRntp, Abs, CellLoad, NodeDeclared,
    NodeChanged, CellChanged, LinkWindow, LinkChange, ProtocolError, Gap, KpiShare, Verdict, HiiHint, Listing,
}

internal readonly record struct OldAddition(OldAttempt Attempt, long Gnb)
{
    public AdditionEvent Convert() => new() { Attempt = Attempt.Convert(), Gnb = new(Gnb) };
}

internal readonly record struct OldSgnbProcedure(OldPeer Enb, long Gnb, ushort Cause, SgnbProcedure Procedure)
{
    public SgnbProcedureEvent Convert() => new(Enb.Convert(), new(Gnb), new(Cause), Procedure);
}

internal readonly record struct OldMobilityFailure(
    long Source, long Failure, long Reestablishment, OldPeer Receiver, int Pci, int Crnti, ushort Cause,
    MobilityFailureKind Kind)
{
    public MobilityFailureEvent Convert() => new()
    {
        Info = new()
        {
            Source = new(Source),
            Failure = new(Failure),
            Reestablishment = new(Reestablishment),
            Pci = Pci,
            Crnti = Crnti,
            Cause = new(Cause),
            Kind = Kind,
        },
        Receiver = Receiver.Convert(),
        ReestablishmentEarfcn = -1,
    };
}

internal readonly record struct OldEnhancedRntp(long Cell, int Bits, byte Prbs, byte Threshold, byte HighThreshold)
{
    public EnhancedRntpEvent Convert() => new(new(new(Cell), Bits, Prbs, Threshold, HighThreshold));
}

internal readonly record struct OldReading(bool Present, byte Down, byte Up)
{
    public LoadReading Convert() => new(Present, Down, Up);
}

internal readonly record struct OldCellLoad(
    long Cell, OldReading Prb, OldReading Hardware, OldReading Transport, OldReading Capacity, OldReading AbsUsage,
    int Copies)
{
    public CellLoadEvent Convert() => new()
    {
        Report = new()
        {
            Cell = new(Cell),
            Prb = Prb.Convert(),
            Hardware = Hardware.Convert(),
            Transport = Transport.Convert(),
            Capacity = Capacity.Convert(),
            AbsUsage = AbsUsage.Convert(),
        },
        Copies = Copies,
    };
}

internal readonly record struct OldNodeChange(OldPeer Node, NodeChange Change)
{
    public NodeChangedEvent Convert() => new(Node.Convert(), Change);
}

internal readonly record struct OldLinkWindow(
    long WindowStart, OldSides<OldPeer> Peers, long Route, OldTraffic Traffic, LinkState State)
{
    public LinkWindowEvent Convert() => new()
    {
        WindowStart = WindowStart,
        Peers = Peers.Convert(peer => peer.Convert()),
        Route = Route,
        Traffic = Traffic.Convert(),
        State = State,
    };
}

internal readonly record struct OldLinkChange(
    OldPeer Node, OldPeer Other, int Sequence, ushort Cause, LinkEventKind Change, byte TimeToWaitS)
{
    public LinkChangeEvent Convert() => new(Node.Convert(), Other.Convert(), Sequence, new(Cause), Change, TimeToWaitS);
}

internal readonly record struct OldProtocolError(
    OldPeer Sender, ProtocolErrorKind Kind, int Message, int IeId, sbyte Criticality, ushort Cause, int Detail,
    byte Side)
{
    public ProtocolErrorEvent Convert() =>
        new(Sender.Convert(), new(Kind, Message, IeId, Criticality, new(Cause), Detail), Side);
}

internal readonly record struct OldGap(long End, GapReason Reason)
{
    public GapEvent Convert() => new(End, Reason);
}

internal readonly record struct OldKpiShare(long Code, long Scope, OldCounts Counts, bool Partial)
{
    public KpiShareEvent Convert() =>
        new() { Key = new(Code, (KpiScope)Scope), Counts = Counts.Convert(), Partial = Partial };
}

internal readonly record struct OldBucket(uint Sample, int Samples)
{
    public LatencyBucket Convert() => new(Sample, Samples);
}

internal readonly record struct OldListingChange(long Cell, long Other, Listing Fact, bool Holds)
{
    public ListingEvent Convert() => new(new(Cell), new(Other), Fact, Holds);
}
