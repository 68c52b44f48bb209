namespace X2Stream.Aggregate.Findings.Rules;

/// <summary>The periods since a cell or site last had a handover, and its neighbours' activity in them.</summary>
internal struct Lull
{
    public long Since, Periods, Neighbours;

    /// <summary>The handovers that the engine has been told are missing.</summary>
    public long Told;
    public bool IsSure;
}

/// <summary>What <see cref="Silence"/> keeps of an eNB.</summary>
internal sealed class SiteTraffic
{
    /// <summary>In the order of their codes.</summary>
    public List<CellTraffic> Cells = [];
    public Lull Lull;

    /// <summary>The <see cref="Review.Clock"/> of its last handover.</summary>
    public long Clock;

    /// <summary>The neighbours' activity in this period.</summary>
    public long Neighbours;
}

/// <summary>A cell's usual traffic, as sums over its recent past.</summary>
internal sealed class CellTraffic
{
    /// <summary>The past is cut to so many minutes, as far as that leaves so much activity.</summary>
    private const double UsualMinutes = 120, LeastActivity = 100;

    // Where the neighbours have lost most of their traffic too, the cause is wider, or it is the tap.
    private const double LeastNeighbours = 1.0 / 3, MostNeighbours = 2;

    public CellId Cell;
    public double Periods, Activity, Handovers, Neighbours;
    public Lull Lull;

    /// <summary>The periods before its first handover.</summary>
    public long Unseen;

    /// <summary>
    /// The highest score of a lull that proved harmless. A cell whose UEs come in crowds has high ones.
    /// </summary>
    public double HarmlessScore;

    /// <summary>When it was switched off with notice; null while it is on.</summary>
    public long? OffSince;

    /// <summary>This period's.</summary>
    public int SeenNow, ActivityNow, HandoversNow;

    /// <summary>
    /// Minus the logarithm of the chance of such a lull, if the cell had only half the traffic that its past and its
    /// neighbours lead one to expect. The gamma-Poisson form allows for a short past.
    /// </summary>
    public double ScoreOf(in Lull lull) => Pace(lull) is >= LeastNeighbours and var pace
        ? Activity * Math.Log(1 + (pace * lull.Periods / Periods / 2))
        : 0;

    public double MissingIn(in Lull lull) =>
        Pace(lull) is > 0 and var pace ? Handovers * pace * lull.Periods / Periods : 0;

    /// <summary>Adds the lull that ends, and this period, to the past.</summary>
    public void Learn(long neighbours, double periodMinutes)
    {
        double kept = Math.Min(1, Math.Max(UsualMinutes / (Periods * periodMinutes), LeastActivity / Activity));
        HarmlessScore = Math.Max(HarmlessScore, ScoreOf(Lull));
        Periods = (kept * Periods) + Lull.Periods + Unseen + 1;
        Neighbours = (kept * Neighbours) + Lull.Neighbours + ((Unseen + 1) * neighbours);
        Unseen = 0;
        Activity = (kept * Activity) + ActivityNow;
        Handovers = (kept * Handovers) + HandoversNow;
    }

    /// <summary>The neighbours' activity in the lull, over their usual.</summary>
    private double Pace(in Lull lull) => OffSince is null && lull.Periods > 0 && Neighbours > 0
        ? Math.Min(MostNeighbours, (double)lull.Neighbours / lull.Periods * Periods / Neighbours)
        : 0;
}
