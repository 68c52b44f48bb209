using System.Runtime.CompilerServices;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Links;
using X2Stream.Aggregate.Tables;
using X2Stream.Pipeline.Version1.Enbs;
using Timer = X2Stream.Aggregate.Links.Timer;

namespace X2Stream.Pipeline.Version1.Links;

internal readonly record struct OldAttempt(
    long Start, long AcknowledgeTime, long Source, long Sender, uint OldId, uint NewId, ushort FailureCause,
    Outcome Outcome, byte Flags)
{
    public const int DapsRequested = 32, DapsAccepted = 64, DapsAnswered = 128;

    public bool Has(int flag) => (Flags & flag) != 0;

    /// <summary>Version 1 had one flag for both status transfers. Only CHO and DAPS have the early one.</summary>
    public Attempt Convert() => new()
    {
        Start = Start,
        AcknowledgeTime = AcknowledgeTime,
        Source = new(Source),
        Sender = new(Sender),
        OldId = OldId,
        NewId = NewId,
        FailureCause = new(FailureCause),
        Outcome = Outcome,
        Flags = (AttemptFlags)(Flags & (DapsRequested - 1))
            | (Has((int)AttemptFlags.StatusTransfer) && !Has((int)AttemptFlags.Conditional | DapsRequested)
                ? AttemptFlags.Executed
                : 0),
    };
}

internal readonly record struct OldHandover(
    OldAttempt Attempt, long Target, InlineArray16<byte> Qcis, uint S1apId, ushort RequestCause, ushort RefusalCause,
    ushort RequestedBearers, ushort AdmittedBearers, ushort RequestedCount, ushort AdmittedCount,
    ushort EncryptionAlgorithms, ushort IntegrityAlgorithms)
{
    public HandoverEvent Convert() => new()
    {
        Attempt = Attempt.Convert(),
        Request = new()
        {
            Target = new(Target),
            Qcis = Unsafe.BitCast<InlineArray16<byte>, QciByBearer>(Qcis),
            S1apId = S1apId,
            Cause = new(RequestCause),
            Bearers = RequestedBearers,
            BearerCount = RequestedCount,
            EncryptionAlgorithms = EncryptionAlgorithms,
            IntegrityAlgorithms = IntegrityAlgorithms,
            AsksDaps = Attempt.Has(OldAttempt.DapsRequested),
        },
        Ack = new()
        {
            Bearers = AdmittedBearers,
            BearerCount = AdmittedCount,
            RefusalCause = new(RefusalCause),
            AnswersDaps = Attempt.Has(OldAttempt.DapsAnswered),
            AcceptsDaps = Attempt.Has(OldAttempt.DapsAccepted),
        },
    };
}

internal readonly record struct OldOpenAttempt(
    OldHandover Handover, long Deadline, int Link, int NextAlike, int OlderOnLink, int NewerOnLink, int EarlierDue,
    int LaterDue, Timer Timer, byte Side, bool IsAddition, bool SkipsRelease)
{
    public OpenAttempt Convert() => new()
    {
        Handover = Handover.Convert(),
        Deadline = Deadline,
        Link = Link,
        NextAlike = NextAlike,
        OlderOnLink = OlderOnLink,
        NewerOnLink = NewerOnLink,
        EarlierDue = EarlierDue,
        LaterDue = LaterDue,
        Timer = Timer,
        Side = Side,
        IsAddition = IsAddition,
        SkipsRelease = SkipsRelease,
    };
}

internal readonly record struct OldSides<T>(T A, T B)
{
    public BySide<T> Convert() => Convert(value => value);

    public BySide<TNew> Convert<TNew>(Func<T, TNew> convert)
    {
        BySide<TNew> sides = default;
        (sides[0], sides[1]) = (convert(A), convert(B));
        return sides;
    }
}

internal readonly record struct OldTraffic(
    OldSides<int> Messages, int Undecodable, int Setups, int SetupFailures, int Resets, int Downs, int Retransmissions,
    int ProbeLoss)
{
    public LinkTraffic Convert() => new()
    {
        Messages = Messages.Convert(),
        Undecodable = Undecodable,
        Setups = Setups,
        SetupFailures = SetupFailures,
        Resets = Resets,
        Downs = Downs,
        Retransmissions = Retransmissions,
        ProbeLoss = ProbeLoss,
    };
}

internal readonly record struct OldLink(
    long Id, OldSides<OldPeer> Peers, OldTraffic Traffic, OldSides<long> LastLoss, int Number, int NewestAttempt,
    int OpenAttempts, LinkState State, bool IsActive, bool IsBehindGateway, bool IsDetached, bool AwaitsSetup,
    OldSides<bool> HasSpoken, OldSides<bool> IsSetUp, long Route, long LastSeen, int EventCount, LinkPath FirstPath)
{
    private OldSides<bool> Heard => new(HasSpoken.A || Traffic.Messages.A > 0, HasSpoken.B || Traffic.Messages.B > 0);

    /// <summary>The feed tells of the other two-way links with their next packet.</summary>
    public Link Convert() => new()
    {
        Id = Id,
        Peers = Peers.Convert(peer => peer.Convert()),
        Traffic = Traffic.Convert(),
        LastLoss = LastLoss.Convert(),
        Number = Number,
        NewestAttempt = NewestAttempt,
        OpenAttempts = OpenAttempts,
        State = State,
        IsActive = IsActive,
        IsBehindGateway = IsBehindGateway,
        IsDetached = IsDetached,
        AwaitsSetup = AwaitsSetup,
        IsTwoWay = Heard is (true, true),
        IsAnswered = Heard is (true, true),
        HasSpoken = Heard.Convert(),
        IsSetUp = IsSetUp.Convert(),
        Route = Route,
        LastSeen = LastSeen,
        EventCount = EventCount,
        FirstPath = FirstPath,
    };
}

internal readonly record struct OldCellChange(
    long Cell, long Node, long Route, OldConfiguration Configuration, CellChange Change, bool ListsEutra, bool ListsNr)
{
    public CellChangedEvent Convert(int neighbours = 0) => new()
    {
        Entry = new()
        {
            Cell = new(Cell),
            Configuration = Configuration.Convert(),
            Change = Change,
            ListsEutra = ListsEutra,
            ListsNr = ListsNr,
            NeighbourCount = neighbours,
        },
        Node = new(Node),
        Route = Route,
    };
}

internal readonly record struct OldWaitingCell(OldCellChange Change, int NeighbourCount);

internal readonly record struct OldNeighbour(long Cell, int Pci, int Arfcn)
{
    public Neighbour Convert() => new(new(Cell), Pci, Arfcn);
}

internal readonly record struct OldGroup(uint Plmn, int MmeGroup)
{
    public GuGroup Convert() => new(new(Plmn), MmeGroup);
}

internal readonly record struct OldSightings(long LastTime, InlineArray4<int> ByLeg, int Most)
{
    public Sightings Convert() => new() { LastTime = LastTime, ByLeg = ByLeg, Most = Most };
}
