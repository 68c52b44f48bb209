using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;
using X2Stream.Decode.Readers;
using static X2Stream.Aggregate.Links.OpenAttempts;

namespace X2Stream.Aggregate.Links;

/// <summary>
/// Matches the messages of handovers (8.2) with their attempts. Each method takes the side that is the handover's
/// source, and says whether the message matched.
/// </summary>
internal sealed class HandoverMatcher(LinkContext context, OpenAttempts attempts, Message message)
{
    private uint? NewId => message.Ids.NewIfSent;

    public bool Request(ref Link link, int source)
    {
        ref HandoverRequestInfo values = ref message.Request;
        for (int number = First(link, source), next; number != None; number = next)
        {
            ref OpenAttempt open = ref attempts[number];
            next = open.NextAlike;
            if (open.IsConditional && open.Handover.Request.Target == values.Target && values.Replaces)
            {
                attempts.Close(number, Outcome.Unused);
            }
            else if (!open.IsConditional || open.Handover.Request.Target == values.Target)
            {
                attempts.TimeOut(number, context.Now);
            }
        }

        var request = new OpenAttempt { Handover = { Request = values }, A3Table = attempts.Keep(message.SourceA3) };
        ref Attempt attempt = ref request.Handover.Attempt;
        (attempt.Source, attempt.OldId) = (values.LastCell, message.Ids.Old);
        attempt.Flags = values.IsConditional ? AttemptFlags.Conditional : 0;
        if (values.CellBefore == values.Target
            && values.Stay * 100 * AnalysisSettings.Millisecond <= context.Settings.PingPong)
        {
            attempt.Flags |= AttemptFlags.ReturnsQuickly;
        }

        if (!link.Peers[source].Declared.IsNone)
        {
            CheckSource(link, source, ref attempt);
        }
        else if (link.Peers[source].Cell.IsNone)
        {
            // Some eNBs get the history wrong, so any other sign goes before it.
            link.Infer(source, values.LastCell);
        }

        link.Infer(source ^ 1, values.Target);
        request.Handover.IsTargetForbidden = values.ServingPlmn is null ? null : IsForbidden(link, source ^ 1);
        attempts.Open(ref link, source, request);
        return true;
    }

    public bool Acknowledge(in Link link, int source)
    {
        int number = Answered(link, source, acknowledgedToo: false);
        if (number == None)
        {
            return false;
        }

        ref OpenAttempt open = ref attempts[number];
        ref HandoverAckInfo ack = ref open.Handover.Ack;
        ack = message.Ack;
        if (ack.TargetRadio.HasPci)
        {
            CellId target = open.Handover.Request.Target;
            ack.TargetRadio = ack.TargetRadio.Or(open.Handover.Request.SourceRadio);
            context.Events.Send(target.Group, context.Now, link.Id, new CellRadioEvent(target, ack.TargetRadio));
        }

        ack.A3 = attempts.TakeA3(ref open, ack.TargetRadio);
        attempts.Acknowledge(number, message.Ids.New);
        return true;
    }

    public bool Reject(in Link link, int source)
    {
        int number = Answered(link, source, acknowledgedToo: false);
        number = number == None ? Answered(link, source, acknowledgedToo: true) : number;
        if (number != None)
        {
            attempts.Close(number, Outcome.Rejected, message.Cause);
        }

        return number != None;
    }

    /// <summary>HANDOVER CANCEL, or CONDITIONAL HANDOVER CANCEL where the target sends it.</summary>
    public bool Cancel(in Link link, int source, bool byTarget)
    {
        bool matched = false;
        for (int number = First(link, source), next; number != None; number = next)
        {
            ref OpenAttempt open = ref attempts[number];
            next = open.NextAlike;

            // The list of candidates means nothing for an ordinary handover (8.2.4.4).
            bool isListed =
                message.CancelledCells.Count == 0 || message.CancelledCells.Contains(open.Handover.Request.Target);
            if (open.Accepts(NewId) && (open.IsConditional ? isListed : !byTarget))
            {
                matched = true;
                if (byTarget)
                {
                    attempts.Withdraw(number, message.Cause);
                }
                else
                {
                    attempts.Cancel(number, message.Cause);
                }
            }
        }

        return matched;
    }

    public bool TransferStatus(in Link link, int source, bool isEarly)
    {
        bool matched = false;
        for (int number = First(link, source); number != None; number = attempts[number].NextAlike)
        {
            if (attempts[number].Accepts(NewId))
            {
                attempts[number].Handover.Attempt.Flags |=
                    AttemptFlags.StatusTransfer | (isEarly ? 0 : AttemptFlags.Executed);
                attempts.Touched?.Invoke(number);
                matched = true;
            }
        }

        return matched;
    }

    /// <summary>HANDOVER SUCCESS, which names the cell, or UE CONTEXT RELEASE, which does not.</summary>
    public bool Complete(in Link link, int source)
    {
        int first = First(link, source), chosen = None, fitting = 0;
        for (int number = first; number != None; number = attempts[number].NextAlike)
        {
            ref OpenAttempt open = ref attempts[number];
            if (open.SkipsRelease && Fits(open) && message.Candidate.IsNone)
            {
                open.SkipsRelease = false;
            }
            else if (Fits(open))
            {
                chosen = chosen == None || !open.IsConditional ? number : chosen;
                fitting++;
            }
        }

        // Without its HANDOVER SUCCESS, a release does not tell which of several candidates the UE took.
        bool certain = fitting == 1 || (fitting > 1 && !attempts[chosen].IsConditional);
        for (int number = fitting == 0 ? None : first, next; number != None; number = next)
        {
            ref OpenAttempt open = ref attempts[number];
            next = open.NextAlike;
            if (number == chosen || open.IsConditional)
            {
                attempts.Close(number, certain && number == chosen ? Outcome.Completed
                    : !certain && Fits(open) ? Outcome.Unknown
                    : Outcome.Unused);
            }
        }

        return fitting > 0;
    }

    /// <summary>
    /// An ERROR INDICATION names an attempt by its Old ID, whichever end sends it (8.3.2.2). It ends nothing.
    /// </summary>
    public bool NoteError(in Link link, int source)
    {
        bool matched = false;
        for (int number = First(link, source); number != None; number = attempts[number].NextAlike)
        {
            if (attempts[number].Accepts(NewId))
            {
                ref Cause cause = ref attempts[number].Handover.ErrorCause;
                (cause, matched) = (cause.IsNone ? message.Cause : cause, true);
                attempts.Touched?.Invoke(number);
            }
        }

        return matched;
    }

    /// <summary>
    /// Context retrieval and LTE dual connectivity end with the same UE CONTEXT RELEASE (8.2.3.1). Where one of them
    /// uses the IDs of an open handover, that release must not complete it.
    /// </summary>
    public void SkipRelease(in Link link, int source, uint oldId, uint newId)
    {
        for (int number = attempts.Find(link, source, addition: false, oldId); number != None;
            number = attempts[number].NextAlike)
        {
            attempts[number].SkipsRelease |= attempts[number].IsAcknowledged && attempts[number].Accepts(newId);
        }
    }

    private int First(in Link link, int source) => attempts.Find(link, source, addition: false, message.Ids.Old);

    private bool Fits(in OpenAttempt open) => open.IsAcknowledged && open.Accepts(NewId)
        && (!open.IsConditional || message.Candidate.IsNone || open.Handover.Request.Target == message.Candidate);

    /// <summary>
    /// The attempt for the cell that an answer names; without one the ordinary attempt, or else the oldest.
    /// </summary>
    private int Answered(in Link link, int source, bool acknowledgedToo)
    {
        int chosen = None;
        for (int number = First(link, source); number != None; number = attempts[number].NextAlike)
        {
            ref OpenAttempt open = ref attempts[number];
            if (open.IsAcknowledged && !acknowledgedToo)
            {
                continue;
            }

            if (message.Candidate.IsNone ? !open.IsConditional : open.Handover.Request.Target == message.Candidate)
            {
                return number;
            }

            chosen = chosen == None && (message.Candidate.IsNone || !open.IsConditional) ? number : chosen;
        }

        return chosen;
    }

    /// <summary>
    /// A shared cell broadcasts more PLMNs than the one in its ECGI, so only its set-up can show that it is forbidden.
    /// </summary>
    private bool? IsForbidden(in Link link, int target)
    {
        CellId cell = message.Request.Target;
        PeerCell known = context.Links.Cells.Find(link, target, cell);
        return known.PlmnCount > 0 ? message.Restrictions.Forbids(known.Plmns[..known.PlmnCount], known.Tac)
            : message.Restrictions.AllowsAllOf(cell.Plmn) ? false
            : null;
    }

    /// <summary>Holds the history's first cell against the eNB that the sender was declared to be.</summary>
    private void CheckSource(in Link link, int source, ref Attempt attempt)
    {
        NodeId sender = link.Peers[source].Declared;
        bool inside = sender.Contains(attempt.Source);
        if (!inside && link.IsSetUp[source] && !sender.IsGnb)
        {
            PeerCells cells = context.Links.Cells;
            bool isServed = !cells.Find(link, source, attempt.Source).Cell.IsNone;
            attempt.Source = isServed ? attempt.Source : cells.OnlyCell(link, source);
            inside = true;
        }

        attempt.Sender = inside || (attempt.Source.IsNone && !sender.IsGnb) ? sender : default;
    }
}
