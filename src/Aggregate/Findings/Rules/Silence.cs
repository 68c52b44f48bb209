using System.Text.Json.Nodes;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Findings.Rules;

/// <summary>A cell or site without any handover, where its own past and its neighbours' present promise many.</summary>
internal sealed class Silence() : Rule(FindingKind.SilentCell, FindingKind.SilentEnb)
{
    /// <summary>A handover this long after a notice of switching off shows that the cell is back.</summary>
    private const long Stragglers = 5 * AnalysisSettings.Minute;
    private const int SiteBytes = 1000, MostCells = 256;

    private static readonly Threshold Minutes = new("silence_minutes", 5, 1, 7 * 24 * 60);

    public override IEnumerable<Threshold> Thresholds => [Minutes];

    public override IEnumerable<Signal> Signals => [Signal.SwitchedOff];

    public override IEnumerable<EventKind> Events => [EventKind.Traffic];

    /// <summary>The cells' traffic comes first, and makes the entries that the rest needs.</summary>
    public override void Observe(Review review, in Event told)
    {
        if (told.Kind == EventKind.Observation)
        {
            Switch(review, told.Body<ObservationEvent>());
            return;
        }

        ref readonly TrafficEvent traffic = ref told.Body<TrafficEvent>();
        if (traffic.Cell.IsNone)
        {
            review.State.Sites.GetValueOrDefault(traffic.Enb)?.Neighbours += traffic.Activity;
        }
        else if (Find(review, traffic.Cell, adds: true) is { } cell)
        {
            cell.SeenNow += traffic.Seen;
            cell.ActivityNow += traffic.Activity;
            cell.HandoversNow += traffic.Handovers;
        }
    }

    public override void Judge(Review review)
    {
        Dictionary<NodeId, SiteTraffic> sites = review.State.Sites;
        double bar = review.Bar, fewestPeriods = review[Minutes] * AnalysisSettings.Minute / review.Period;
        foreach ((NodeId enb, SiteTraffic site) in sites)
        {
            Advance(review, site);
            Judge(review, enb, site, bar, fewestPeriods);
            if (review.Clock - site.Clock > 7 * Review.Memory)
            {
                sites.Remove(enb);
            }
        }
    }

    public override FindingKind KindOf(Review review, Finding finding) =>
        finding.Key.Subject.Scope == Scope.Enb ? FindingKind.SilentEnb : FindingKind.SilentCell;

    public override IEnumerable<FindingKey> Roots(Review review, Subject subject) =>
        subject.Scope == Scope.Cell ? [new(Name, Subject.Of(review.EnbOf(subject.Cell)))] : [];

    public override Description Describe(Review review, Finding finding)
    {
        Subject subject = finding.Key.Subject;
        bool isSite = subject.Scope == Scope.Enb;
        string name = isSite ? $"eNB {subject.Enb}" : review.NameOf(subject.Cell);
        var figures = new JsonObject { ["expected_handovers"] = finding.Evidence.Harm };
        if (isSite)
        {
            figures["members"] = ArrayOf(review.State.Sites[subject.Enb].Cells.Where(cell => cell.OffSince is null)
                .Select(cell => new JsonObject { ["cell"] = cell.Cell.ToString() }));
        }

        return new($"the silence of {name}",
            $"{name} has fallen silent: about {finding.Evidence.Harm} handovers in or out are missing after "
            + $"{(review.Time - finding.Start) / AnalysisSettings.Minute} min, while its neighbours' go on.",
            isSite ? "The site's power, backhaul and alarms, and whether the tap still covers it."
                : "The cell's alarms, radio unit and random access counters; a sleeping cell may need a restart.",
            figures);
    }

    public override long BytesIn(FindingsState state) => (long)state.Sites.Count * SiteBytes;

    private static void Switch(Review review, in ObservationEvent notice)
    {
        if (Find(review, notice.Subject.Cell, adds: false) is { } cell && notice.Ends != cell.OffSince is null)
        {
            (cell.OffSince, cell.Lull) = (notice.Ends ? null : review.Time, default);
            review.State.Sites[review.EnbOf(cell.Cell)].Lull = default;
        }
    }

    private static CellTraffic? Find(Review review, CellId id, bool adds)
    {
        NodeId enb = review.EnbOf(id);
        SiteTraffic? site = review.State.Sites.GetValueOrDefault(enb);
        int index = 0;
        for (; index < site?.Cells.Count && site.Cells[index].Cell.Code <= id.Code; index++)
        {
            if (site.Cells[index].Cell == id)
            {
                return site.Cells[index];
            }
        }

        if (!adds || site?.Cells.Count >= MostCells || !review.HasRoom())
        {
            return null;
        }

        // It has had no traffic for as long as the network has been watched.
        long watched = Math.Min(review.State.Periods - 1, AnalysisSettings.Hour / review.Period);
        site ??= review.State.Sites[enb] = new SiteTraffic();
        site.Cells.Insert(index, new CellTraffic { Cell = id, Unseen = watched });
        return site.Cells[index];
    }

    private static void Extend(ref Lull lull, Review review, long neighbours)
    {
        lull.Since = lull.Periods++ == 0 ? review.Time - review.Period : lull.Since;
        lull.Neighbours += neighbours;
    }

    /// <summary>A period in which the neighbours are not seen either says nothing.</summary>
    private static void Advance(Review review, SiteTraffic site)
    {
        bool isSeen = site.Cells.Exists(cell => cell.SeenNow > 0);
        foreach (CellTraffic cell in site.Cells)
        {
            if (cell.SeenNow > 0 || (isSeen && site.Lull.IsSure))
            {
                cell.OffSince = cell.SeenNow > 0 && review.Time - cell.OffSince > Stragglers ? null : cell.OffSince;
                if (cell.ActivityNow > 0 && !cell.Lull.IsSure && !site.Lull.IsSure)
                {
                    cell.Learn(site.Neighbours, (double)review.Period / AnalysisSettings.Minute);
                }

                cell.Lull = default;
            }
            else if (site.Neighbours > 0 && cell.OffSince is null)
            {
                Extend(ref cell.Lull, review, site.Neighbours);
            }

            cell.SeenNow = cell.ActivityNow = cell.HandoversNow = 0;
        }

        if (isSeen)
        {
            (site.Lull, site.Clock) = (default, review.Clock);
        }
        else if (site.Neighbours > 0)
        {
            Extend(ref site.Lull, review, site.Neighbours);
        }

        site.Neighbours = 0;
    }

    private void Judge(Review review, NodeId enb, SiteTraffic site, double bar, double fewestPeriods)
    {
        double score = 0, missing = 0, harmless = 0;
        foreach (CellTraffic cell in site.Cells)
        {
            if (cell.Periods < fewestPeriods)
            {
                continue;
            }

            score += cell.ScoreOf(site.Lull);
            missing += cell.MissingIn(site.Lull);
            harmless = Math.Max(harmless, cell.HarmlessScore);

            // Only while another cell shows that the site is up.
            cell.Lull.IsSure |= site.Clock == review.Clock && cell.Lull.Periods >= fewestPeriods
                && cell.ScoreOf(cell.Lull) >= Math.Max(bar, 2 * cell.HarmlessScore);
            Tell(review, Subject.Of(cell.Cell), ref cell.Lull, cell.MissingIn(cell.Lull));
        }

        site.Lull.IsSure |= site.Lull.Periods >= fewestPeriods && score >= Math.Max(bar, 2 * harmless);
        Tell(review, Subject.Of(enb), ref site.Lull, missing);
    }

    private void Tell(Review review, Subject subject, ref Lull lull, double missing)
    {
        if (lull.IsSure)
        {
            long added = Math.Max(0, (long)missing - lull.Told);
            lull.Told += added;
            review.Holds(this, subject, lull.Since, new Evidence(added, added, added));
        }
    }
}
