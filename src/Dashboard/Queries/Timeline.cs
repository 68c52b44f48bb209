using X2Stream.Aggregate.Tables;
using X2Stream.History;
using X2Stream.History.Layout;

namespace X2Stream.Dashboard.Queries;

/// <summary>A range of time, cut into steps of some windows, hours or days: the finest that suit its length.</summary>
internal sealed class Timeline
{
    public const int UsualMaxSteps = 200;

    /// <summary>A large network gets coarser steps, so that a view reads no more than this of its relations.</summary>
    private const long MaxBytes = 96 << 20;

    private static readonly int[] Windows = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800], Hours = [1, 3, 6, 12];

    private readonly Tier _unit;
    private readonly int _units;
    private readonly long _windowUs;

    private Timeline(Snapshot snapshot, Calendar calendar, Period asked, Tier unit, int units, int maxSteps)
    {
        (Calendar, _unit, _units, _windowUs) = (calendar, unit, units, snapshot.WindowUs);
        Period = Widen(snapshot, calendar, unit, asked);
        Steps = [.. Holdings.Of(snapshot).Within(Period).SelectMany(StepsIn).Distinct().Take(maxSteps + 1)];

        // Stored days are of the history's zone, and so are stored hours where two zones differ by half of one.
        Tier = calendar.Zone.HasSameRules(snapshot.Calendar.Zone) ? unit
            : unit != Tier.Rows && Steps.TrueForAll(step => snapshot.Calendar.HourOf(step.From).From == step.From)
                ? Tier.Hourly
            : Tier.Rows;
    }

    public Calendar Calendar { get; }

    /// <summary>The range, widened to whole windows, hours or days.</summary>
    public Period Period { get; }

    /// <summary>The steps that may hold rows. The first and the last can be shorter.</summary>
    public List<Period> Steps { get; }

    /// <summary>The coarsest tier whose rows each lie in one step.</summary>
    public Tier Tier { get; }

    /// <summary>The length of a step. A day on which the clocks change has another.</summary>
    public long StepUs => _units * _unit switch
    {
        Tier.Rows => _windowUs,
        Tier.Hourly => Calendar.HourUs,
        _ => Calendar.DayUs,
    };

    public static Timeline Of(Snapshot snapshot, Calendar calendar, Period asked, int maxSteps = UsualMaxSteps)
    {
        Tier finest = Holdings.Of(snapshot).FinestIn(asked);
        return Candidates(snapshot.WindowUs).Where(step => step.Unit >= finest)
            .Select(step => new Timeline(snapshot, calendar, asked, step.Unit, step.Units, maxSteps))
            .First(timeline => timeline.Steps.Count <= maxSteps && timeline.IsAffordable(snapshot));
    }

    /// <summary>A period, widened to whole units of a tier. Its open ends stay open.</summary>
    public static Period Widen(Snapshot snapshot, Calendar calendar, Tier tier, Period period) =>
        period.IsEmpty ? period : Period.All.Intersect(tier != Tier.Rows
            ? calendar.Widen(tier, period)
            : new Period(
                Floor(period.From, snapshot.WindowUs), Floor(period.To - 1, snapshot.WindowUs) + snapshot.WindowUs));

    /// <summary>The steps that overlap a part of the range.</summary>
    public IEnumerable<Period> StepsIn(Period part)
    {
        for (long time = part.From; time < part.To;)
        {
            Period step = StepOf(time);
            yield return step.Intersect(Period);
            time = step.To;
        }
    }

    private static long Floor(long time, long step) => time - (time % step);

    private static IEnumerable<(Tier Unit, int Units)> Candidates(long windowUs) =>
    [
        .. Windows.Where(count => count == 1 || count * windowUs < Calendar.HourUs).Select(count => (Tier.Rows, count)),
        .. Hours.Where(count => count * Calendar.HourUs >= windowUs).Select(count => (Tier.Hourly, count)),
        .. Enumerable.Range(0, 20).Select(power => (Tier.Daily, 1 << power)),
    ];

    /// <summary>
    /// Up to two hours of windows, or two days of hours, are read whatever they cost.
    /// </summary>
    private bool IsAffordable(Snapshot snapshot) =>
        _unit == Tier.Daily
        || Steps.Sum(step => step.Length) <= (_unit == Tier.Rows ? 2 * Calendar.HourUs : 2 * Calendar.DayUs)
        || snapshot.Files(MobilityTables.HandoverKpi).Cover(Period, Tier).SelectMany(slice => slice.Files)
            .Sum(file => file.Bytes) <= MaxBytes;

    private Period StepOf(long time)
    {
        if (_unit == Tier.Rows)
        {
            return new Period(Floor(time, StepUs), Floor(time, StepUs) + StepUs);
        }

        Period day = Calendar.DayOf(time);
        if (_unit == Tier.Hourly)
        {
            long start = day.From + Floor(time - day.From, StepUs);
            return new Period(start, Math.Min(start + StepUs, day.To));
        }

        int earlier = (int)(Math.Max(0, Calendar.DayNumber(time)) % _units);
        return new Period(Calendar.AddDays(day.From, -earlier), Calendar.AddDays(day.From, _units - earlier));
    }
}
