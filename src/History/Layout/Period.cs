namespace X2Stream.History.Layout;

/// <summary>The time from <paramref name="From"/> until before <paramref name="To"/>, in µs since 1970.</summary>
internal readonly record struct Period(long From, long To)
{
    /// <summary>The times that a history can hold: up to the year 9000.</summary>
    public static readonly Period All = new(0, 221_845_392_000_000_000);

    public bool IsEmpty => From >= To;

    public long Length => To - From;

    /// <summary>From the first start to the last end.</summary>
    public static Period Around(IEnumerable<Period> periods) =>
        periods.Aggregate((a, b) => new Period(Math.Min(a.From, b.From), Math.Max(a.To, b.To)));

    /// <summary>The same time in rising order, with periods that touch joined.</summary>
    public static List<Period> Union(IEnumerable<Period> periods)
    {
        List<Period> joined = [];
        foreach (Period period in periods.Where(period => !period.IsEmpty).OrderBy(period => period.From))
        {
            if (joined is [.., var last] && period.From <= last.To)
            {
                joined[^1] = Around([last, period]);
            }
            else
            {
                joined.Add(period);
            }
        }

        return joined;
    }

    public bool Overlaps(Period other) => !Intersect(other).IsEmpty;

    public bool Contains(Period other) => From <= other.From && other.To <= To;

    public Period Intersect(Period other) => new(Math.Max(From, other.From), Math.Min(To, other.To));

    /// <summary>What is left of it without the others.</summary>
    public List<Period> Except(IEnumerable<Period> others)
    {
        List<Period> left = [];
        long from = From;
        foreach (Period other in Union(others.Where(Overlaps)))
        {
            left.Add(new Period(from, other.From));
            from = other.To;
        }

        return Union([.. left, new Period(from, To)]);
    }
}
