using System.Text.Json.Nodes;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Findings.Observing;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Findings.Rules;

/// <summary>One source of lasting uplink interference, with all its victims. The finding is about the first.</summary>
internal sealed class UplinkInterference() : Rule(FindingKind.UplinkInterference)
{
    public static readonly Threshold Minutes = new("uplink_interference", 4, 1, 24 * 60);

    private const int VictimBytes = 500, VictimsShown = 50;
    private const double SteadyShare = 0.75;

    public override IEnumerable<Threshold> Thresholds => [Minutes];

    public override IEnumerable<Signal> Signals => [Signal.Neighbours];

    public override IEnumerable<EventKind> Events => [EventKind.Overload, EventKind.Hii];

    /// <summary>
    /// Whether the PRBs lie at both edges of the carrier and nowhere else, as the PUCCH does (TS 36.211, 5.4.3).
    /// </summary>
    public static bool IsOnPucch(PrbMask prbs, int bandwidth)
    {
        int edge = (bandwidth / 12) + 1, low = (prbs & PrbMask.First(edge)).Count;
        return low > 0 && low < prbs.Count && (prbs & PrbMask.First(Math.Max(0, bandwidth - edge))).Count == low;
    }

    /// <summary>The overloads come first, and make the victims that the rest is for.</summary>
    public override void Observe(Review review, in Event told)
    {
        if (told.Kind == EventKind.Overload)
        {
            Add(review, told.Body<OverloadEvent>());
        }
        else if (told.Kind == EventKind.Observation)
        {
            Subject pair = told.Body<ObservationEvent>().Subject;
            review.State.VictimNeighbours.Add(new(pair.Enb, pair.OtherEnb));
        }
        else if (review.State.Victims.ContainsKey(told.Body<HiiEvent>().Relation.Target))
        {
            review.State.Hiis.Add(told.Body<HiiEvent>());
        }
    }

    public override void Judge(Review review)
    {
        Dictionary<CellId, Victim> victims = review.State.Victims;
        if (victims.Count == 0)
        {
            review.State.VictimNeighbours.Clear();
            return;
        }

        Locate(review);
        Group([.. victims.Values.OrderBy(victim => (victim.Since, victim.Cell.Code))]);
        long pause = (long)(review[FindingSettings.PauseMinutes] * AnalysisSettings.Minute);
        foreach (IGrouping<CellId, Victim> group in victims.Values.ToLookup(victim => victim.First))
        {
            foreach (Victim victim in group.Where(victim => victim.IsFlagged))
            {
                (victim.LastFlagged, victim.IsFlagged) = (review.Time, review.Clock - victim.Clock <= Review.Memory);
                review.Holds(this, Subject.Of(group.Key), victims[group.Key].Since,
                    new Evidence(victim.UntoldFlaggedMs / 1000, victim.UntoldObservedMs / 1000, 0));
                victim.UntoldFlaggedMs = victim.UntoldObservedMs = 0;
            }

            bool isOver = group.All(victim => review.Time - victim.LastFlagged >= pause);
            foreach (Victim victim in group.Where(
                victim => isOver || (victim.Cell != group.Key && review.Time - victim.LastFlagged >= pause)))
            {
                victims.Remove(victim.Cell);
            }
        }
    }

    public override Description Describe(Review review, Finding finding)
    {
        Victim first = review.State.Victims[finding.Key.Subject.Cell];
        CellId[] all = [.. review.State.Victims.Values.Where(victim => victim.First == first.Cell)
            .OrderBy(victim => (victim.Since, victim.Cell.Code)).Select(victim => victim.Cell)];
        (long flagged, long observed, _) = finding.Evidence;
        bool isSteady = flagged >= SteadyShare * observed;
        string who = review.NameOf(first.Cell) + all.Length switch
        {
            1 => "",
            2 => " and another cell",
            _ => $" and {all.Length - 1} other cells",
        };
        long minutes = (review.Time - finding.Start) / AnalysisSettings.Minute;
        (string source, string check) = first switch
        {
            { IsOnPucch: true } =>
                ("these edges carry the PUCCH, so neighbours' control channels are the likely source",
                "The PUCCH's power control and size in these cells and their neighbours."),
            { Suspects: [] } => ("no neighbour flags them, so the source may be outside the network",
                "Scan these frequencies on site, and test the antenna line for passive intermodulation."),
            _ => ("they overlap those flagged by "
                + string.Join(" and ", first.Suspects.Select(each => review.NameOf(each.Cell))),
                "The suspect's uplink power control, tilt and cell-edge scheduling."),
        };
        return new($"high uplink interference at {who} on PRBs {first.Prbs}",
            $"{who} {(all.Length == 1 ? "has" : "have")} reported high uplink interference on PRBs {first.Prbs} "
            + (isSteady ? $"for {minutes} min" : $"on and off, for {Percent(flagged, observed)} of {minutes} min")
            + $"; {source}.",
            check,
            new()
            {
                ["prbs"] = first.Prbs.ToString(),
                ["suspects"] = ArrayOf(first.Suspects.Select(
                    each => new JsonObject { ["cell"] = each.Cell.ToString(), ["overlapping_prbs"] = each.Overlap })),
                ["victims"] = ArrayOf(all.Take(VictimsShown).Select(cell => (JsonNode)cell.ToString())),
                ["pattern"] = first.IsOnPucch ? "pucch" : isSteady ? "steady" : "intermittent",
            })
        {
            Suspect = first.Suspects.FirstOrDefault().Cell,
            Severity = first.IsOnPucch ? Severity.Minor : null,
        };
    }

    public override long BytesIn(FindingsState state) => (long)state.Victims.Count * VictimBytes;

    private static void Add(Review review, in OverloadEvent overload)
    {
        (CellId cell, int flagged, int observed) = (overload.Cell, overload.FlaggedMs, overload.ObservedMs);
        bool isFlagged = !overload.Ends && flagged > observed / InterferenceObserver.Tolerance;
        if (!review.State.Victims.TryGetValue(cell, out Victim? victim))
        {
            if (!isFlagged || !review.HasRoom())
            {
                return;
            }

            review.State.Victims[cell] = victim = new Victim
            {
                Cell = cell,
                Enb = review.EnbOf(cell),
                Since = review.Time - (observed * AnalysisSettings.Millisecond),
            };
        }

        (victim.IsFlagged, victim.Clock) = (isFlagged, review.Clock);
        (victim.Prbs, victim.Bandwidth) =
            isFlagged ? (overload.Prbs, overload.Bandwidth) : (victim.Prbs, victim.Bandwidth);
        victim.UntoldFlaggedMs += flagged;
        victim.UntoldObservedMs += observed;
    }

    /// <summary>Gives the victims that have just reported their suspects and their neighbours.</summary>
    private static void Locate(Review review)
    {
        var byVictim = review.State.Hiis.ToLookup(hii => hii.Relation.Target, hii => (hii.Relation.Source, hii.Prbs));
        var neighbours = review.State.VictimNeighbours.ToLookup(pair => pair.Source, pair => pair.Target);
        review.State.Hiis.Clear();
        review.State.VictimNeighbours.Clear();
        foreach (Victim victim in review.State.Victims.Values
            .Where(each => each.IsFlagged && each.Clock == review.Clock))
        {
            victim.Suspect(byVictim[victim.Cell]);
            victim.Neighbours = [.. neighbours[victim.Enb]];
        }
    }

    /// <summary>
    /// A new victim joins one that shares its source, directly or through other new ones, or else is a first.
    /// </summary>
    private static void Group(Victim[] victims)
    {
        List<Victim> loose = [.. victims.Where(victim => victim.First.IsNone)];
        Queue<Victim> placed = new(victims.Where(victim => !victim.First.IsNone));
        while (loose.Count > 0)
        {
            if (!placed.TryDequeue(out Victim? known))
            {
                (known = loose[0]).First = known.Cell;
            }

            foreach (Victim victim in loose.Where(victim => victim != known && victim.SharesSourceWith(known)))
            {
                victim.First = known.First;
                placed.Enqueue(victim);
            }

            loose.RemoveAll(victim => !victim.First.IsNone);
        }
    }
}
