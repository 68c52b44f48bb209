using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;
using X2Stream.Decode.Readers;
using static X2Stream.Aggregate.Links.OpenAttempts;

namespace X2Stream.Aggregate.Links;

/// <summary>
/// Matches the messages of SgNB additions (8.7.4, 8.7.5) with their attempts. Each method takes the side that is the
/// master eNB, and says whether the message matched.
/// </summary>
internal sealed class AdditionMatcher(
    LinkContext context, OpenAttempts attempts, SgnbSessions sessions, Message message)
{
    private EndcUe Ue => message.Ids.Endc;

    public bool Request(ref Link link, int master)
    {
        if (Find(link, master, Ue) is not None and var reused)
        {
            attempts.TimeOut(reused, context.Now);
        }

        link.Infer(master, message.Addition.Anchor);
        var attempt = new Attempt
        {
            OldId = message.Ids.Menb,
            Source = message.Addition.Anchor,
            Sender = link.Peers[master].Declared,
            Flags = message.Addition.IsConditional ? AttemptFlags.Conditional : 0,
        };
        var open = new OpenAttempt { IsAddition = true, Handover = { Attempt = attempt }, Addition = message.Addition };
        attempts.Open(ref link, master, open);
        return true;
    }

    public bool Acknowledge(in Link link, int master)
    {
        int number = Find(link, master, Ue);
        if (number == None || attempts[number].IsAcknowledged)
        {
            return false;
        }

        attempts.Acknowledge(number, message.Ids.Sgnb);
        return true;
    }

    public bool Reject(in Link link, int master)
    {
        int number = Find(link, master, Ue);
        if (number != None)
        {
            attempts.Close(number, Outcome.Rejected, message.Cause);
        }

        return number != None;
    }

    public bool Reconfigure(in Link link, int master)
    {
        int number = Find(link, master, Ue);
        if (number == None || !attempts[number].IsAcknowledged)
        {
            return false;
        }

        if (message.Refuses)
        {
            attempts.Cancel(number, message.Cause);
        }
        else
        {
            sessions.Begin(link, master, attempts[number].Handover.Attempt);
            attempts.Close(number, Outcome.Completed);
        }

        return true;
    }

    /// <summary>An SgNB release from either end. Most come long after their addition has ended.</summary>
    public bool Release(in Link link, int master, SgnbProcedure procedure)
    {
        if (!Cancel(link, master, Ue))
        {
            sessions.Release(link, master, procedure == SgnbProcedure.ReleaseByMenb ? Releaser.Menb : Releaser.Sgnb);
        }

        return Count(link, master, procedure);
    }

    public bool RefuseRelease(in Link link, int master)
    {
        if (message.Ids.HasMenb)
        {
            sessions.Keep(link, master);
        }

        return Count(link, master, SgnbProcedure.ReleaseRefused);
    }

    /// <summary>
    /// In EN-DC it has the master's ID in place of the New ID (8.2.3.2). Before the acknowledge the master knows no
    /// SgNB ID, so the release is that of an earlier use of its own ID.
    /// </summary>
    public bool ReleaseContext(in Link link, int master)
    {
        var ue = new EndcUe(message.Ids.New, message.Ids.Sgnb);
        int number = Find(link, master, ue);
        return (number != None && attempts[number].IsAcknowledged && Cancel(link, master, ue))
            || sessions.ReleaseContext(link, master, ue);
    }

    /// <summary>Either end may send it (8.7.14).</summary>
    public bool ResetPartly(in Link link)
    {
        foreach (EndcUe ue in message.ResetUes)
        {
            for (int master = 0; master < 2; master++)
            {
                if (Find(link, master, ue) is not None and var number)
                {
                    attempts.Close(number, Outcome.Aborted);
                }
            }
        }

        return true;
    }

    public bool Count(in Link link, int master, SgnbProcedure procedure)
    {
        var counted =
            new SgnbProcedureEvent(link.Peers[master], link.Peers[master ^ 1].Gnb, message.Cause, procedure);
        context.Events.Send(link.Group, context.Now, link.Id, counted);
        return true;
    }

    private bool Cancel(in Link link, int master, EndcUe ue)
    {
        int number = Find(link, master, ue);
        if (number != None)
        {
            attempts.Cancel(number, message.Cause);
        }

        return number != None;
    }

    private int Find(in Link link, int master, EndcUe ue) =>
        attempts.Find(link, master, addition: true, ue.MenbId) is not None and var number
            && attempts[number].Accepts(ue.SgnbId) ? number : None;
}
