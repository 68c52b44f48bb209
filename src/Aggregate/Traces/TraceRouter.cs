using X2Stream.Aggregate.Links;
using X2Stream.Aggregate.Storage;
using X2Stream.Decode.Readers;
using static X2Stream.Aggregate.Links.OpenAttempts;
using static X2Stream.Aggregate.Traces.TraceWriters;
using static X2Stream.Decode.X2ap.MessageType;

namespace X2Stream.Aggregate.Traces;

/// <summary>
/// Gives each message of a trace a link and a side, so that the matchers of packets serve it too. A UE has a link of
/// its own for each eNB that it is prepared at, whose side 0 is the source. A writer has one link for EN-DC, whose side
/// 0 is the master, and one for all its other messages, on which side 0 asks and side 1 answers.
/// </summary>
internal sealed class TraceRouter
{
    /// <summary>Further eNBs that are prepared under one ID at one time share the last link.</summary>
    private const int MostPeers = 4;

    private readonly LinkContext _context;
    private readonly LinkTable _links;
    private readonly OpenAttempts _attempts;
    private readonly Message _message;
    private readonly TraceCopies _copies;
    private readonly Recent<long> _successes;

    public TraceRouter(LinkContext context, OpenAttempts attempts, Message message)
    {
        (_context, _links, _attempts, _message) = (context, context.Links, attempts, message);
        TraceState state = context.State.Traces;
        _copies = new TraceCopies(context, state.Sightings);
        Writers = new TraceWriters(context, state, _copies);
        _successes = new(context.Settings.ExecuteTimeout, context.Memory, Counter.LinkLimit, state.Successes);
        context.Memory.Account.Track(state.Ends, state.Sightings, state.Neighbours);
    }

    public TraceWriters Writers { get; }

    /// <summary>The side that has sent the message, which its type tells.</summary>
    public int Sender => _message.Type switch
    {
        UEContextRelease => _message.Ids.HasSgnb ? 0 : 1,
        HandoverRequestAcknowledge or HandoverPreparationFailure or ConditionalHandoverCancel or HandoverSuccess
            or SgNBAdditionRequestAcknowledge or SgNBAdditionRequestReject or SgNBModificationRequestReject
            or SgNBModificationRequired or SgNBReleaseRequestAcknowledge or SgNBReleaseRequestReject
            or SgNBReleaseRequired or SgNBChangeRequired or SecondaryRATDataUsageReport
            or MobilityChangeAcknowledge or MobilityChangeFailure
            or X2SetupResponse or X2SetupFailure or ENDCX2SetupResponse or ENDCX2SetupFailure
            or ENBConfigurationUpdateAcknowledge or ENBConfigurationUpdateFailure
            or ENDCConfigurationUpdateAcknowledge or ENDCConfigurationUpdateFailure => 1,
        _ => 0,
    };

    /// <summary>The number of the link for the message read last, or else its fate.</summary>
    public int Route(in TracePlace place, ReadOnlySpan<byte> pdu, bool isGood, out Counter fate)
    {
        bool isCopy = isGood && _copies.IsCopy(place.Writer, _message, pdu);
        ref UeIds ids = ref _message.Ids;
        fate = isCopy ? Counter.SecondTrace : Counter.Unmatched;
        _message.Repeats = false;
        return !isGood ? WritersLink(place, isGood) : _message.Type switch
        {
            HandoverRequest => BeginHandover(place, isCopy),
            UEContextRelease when ids.HasSgnb => Endc(place, IsEndcCopy(place, ids.New)),
            HandoverRequestAcknowledge or HandoverPreparationFailure or HandoverCancel or ConditionalHandoverCancel
                or HandoverSuccess or UEContextRelease => Handover(place),
            SNStatusTransfer or EarlyStatusTransfer when !ids.HasSgnb => Handover(place),
            SgNBAdditionRequest => Endc(place, isCopy),
            _ when ids.HasMenb => Endc(place, IsEndcCopy(place, ids.Menb)),
            _ => isCopy ? None : WritersLink(place, isGood),
        };
    }

    /// <summary>Follows the handling of a message. A made-up link has no traffic to report.</summary>
    public void Finish(ref Link link)
    {
        link.IsActive = false;
        if (link is { OpenAttempts: 0, IsDetached: true })
        {
            _links.Remove(ref link);
        }
    }

    private static long IdOf(in TracePlace place, uint ueId, int peer, bool isCopy) =>
        TracedLinks.IdOf(Hashing.Mix(place.Ue, ((long)peer << 32) | ueId), isCopy);

    private static bool ShareEnb(CellId one, CellId other) =>
        one.Node(NodeId.MacroBits) == other.Node(NodeId.MacroBits);

    /// <summary>Takes the UE's link between the same two eNBs, or else its first free one.</summary>
    private int BeginHandover(in TracePlace place, bool isCopy)
    {
        ref HandoverRequestInfo request = ref _message.Request;
        Writers.NoteNeighbour(place, request.LastCell, request.SourceRadio);
        int free = None, number = None;
        for (int peer = 0; peer < MostPeers; peer++)
        {
            number = _links.Find(IdOf(place, _message.Ids.Old, peer, isCopy));
            if (number == None || _links[number].OpenAttempts == 0)
            {
                free = free == None ? peer : free;
            }
            else if (ShareEnb(_links[number].Peers[0].Cell, request.LastCell)
                && ShareEnb(_links[number].Peers[1].Cell, request.Target))
            {
                return number;
            }
        }

        return free == None ? number : Writers.Open(IdOf(place, _message.Ids.Old, free, isCopy), place);
    }

    /// <summary>Of the UE's links, the one whose attempt the message fits best, and then the oldest.</summary>
    private int Handover(in TracePlace place)
    {
        bool followsAcknowledge = _message.Ids.HasNew && _message.Type != HandoverRequestAcknowledge;
        bool cancels = _message.Type is HandoverCancel or ConditionalHandoverCancel;
        (int chosen, (int, long) best) = (None, (-1, 0));
        for (int i = 0; i < 2 * MostPeers; i++)
        {
            int link = _links.Find(IdOf(place, _message.Ids.Old, i / 2, isCopy: i % 2 == 1));
            for (int number = link == None ? None : _attempts.Find(_links[link], 0, addition: false, _message.Ids.Old);
                number != None; number = _attempts[number].NextAlike)
            {
                ref OpenAttempt open = ref _attempts[number];
                CellId target = open.Handover.Request.Target;
                bool isNamed = target == _message.Candidate || (cancels && _message.CancelledCells.Contains(target));
                int fit = (isNamed ? 4 : 0)
                    + (open.IsAcknowledged == followsAcknowledge ? 2 : 0)
                    + (target == place.Cell || open.Handover.Attempt.Source == place.Cell ? 1 : 0);
                long start = open.Handover.Attempt.Start;
                if (open.Accepts(_message.Ids.NewIfSent) && (fit, -start).CompareTo(best) > 0
                    && !FollowsSuccess(place, start))
                {
                    (chosen, best) = (link, (fit, -start));
                }
            }
        }

        if (chosen != None && _message.Type == HandoverRequestAcknowledge && _links[chosen].OpenAttempts == 1)
        {
            Writers.NoteNeighbour(place, _links[chosen].Peers[1].Cell, _message.Ack.TargetRadio);
        }
        else if (_message.Type == HandoverSuccess)
        {
            _successes.Add(KeyOfIds(place), _context.Now, OriginOf(place.Writer));
        }

        return chosen;
    }

    /// <summary>
    /// Two targets may have chosen the same New ID. What follows the HANDOVER SUCCESS of one is not for the other.
    /// </summary>
    private bool FollowsSuccess(in TracePlace place, long start) =>
        _message.Type is SNStatusTransfer or UEContextRelease && _successes.HasSince(
            KeyOfIds(place), Math.Max(start, _context.Now - _context.Settings.ExecuteTimeout), _context.Now);

    private long KeyOfIds(in TracePlace place) =>
        Hashing.Mix(place.Ue, ((long)_message.Ids.New << 32) | _message.Ids.Old);

    /// <summary>Only a request tells whether it is a copy, so what follows it looks for its link.</summary>
    private bool IsEndcCopy(in TracePlace place, uint menbId) =>
        _links.Find(EndcIdOf(place.Writer, isCopy: true)) is not None and var copy
        && (_links.Find(EndcIdOf(place.Writer, isCopy: false)) == None
            || _attempts.Find(_links[copy], 0, addition: true, menbId) != None);

    /// <summary>An ID is unique within its master eNB (9.2.24), so the UEs need no links of their own.</summary>
    private int Endc(in TracePlace place, bool isCopy)
    {
        int number = Writers.Keep(EndcIdOf(place.Writer, isCopy), place);
        if (number != None && _links[number].Peers[0] == default)
        {
            _links[number].Peers[0] = place.Peer;
        }

        return number;
    }

    private int WritersLink(in TracePlace place, bool isGood)
    {
        int number = Writers.Keep(TracedLinks.IdOf(place.Writer), place);
        if (number != None)
        {
            // Each message may be of another peer.
            ref Link link = ref _links[number];
            (link.Peers, link.IsSetUp) = (default, default);
            if (isGood && _message.Type is RLFIndication or RetrieveUEContextRequest)
            {
                NameFailurePeers(ref link, place);
            }
        }

        return number;
    }

    /// <summary>The message comes from where the UE came back, and names the failed cell only by its PCI.</summary>
    private void NameFailurePeers(ref Link link, in TracePlace place)
    {
        CellId back = _message.Type == RLFIndication ? _message.Failure.Reestablishment
            : place.Enb.IsNone ? default
            : CellId.Eutran(place.Enb.Plmn, _message.NewEci);
        link.Infer(0, back);
        link.Peers[1] = !place.Enb.Contains(back) ? place.Peer
            : new Peer(default, Writers.NeighbourOf(place.Writer, _message.Failure.Pci));
    }
}
