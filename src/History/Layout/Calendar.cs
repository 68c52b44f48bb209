using System.Globalization;

namespace X2Stream.History.Layout;

/// <summary>The hours and days of a time zone. Times are µs since 1970.</summary>
internal sealed class Calendar(TimeZoneInfo zone)
{
    public const long HourUs = 3_600_000_000, DayUs = 24 * HourUs;

    /// <summary>Every zone's offset is a whole number of these, so no hour or day begins inside one.</summary>
    public const long QuarterUs = HourUs / 4;

    public TimeZoneInfo Zone { get; } = zone;

    /// <summary>A zone by its IANA name, as Europe/Berlin; null if there is none such.</summary>
    public static TimeZoneInfo? FindZone(string name) =>
        name.Length <= 64 && name.All(c => char.IsAsciiLetterOrDigit(c) || c is '/' or '_' or '+' or '-')
        && !name.StartsWith('/') && TimeZoneInfo.TryFindSystemTimeZoneById(name, out TimeZoneInfo? zone)
            ? zone
            : null;

    public string DateOf(long time) =>
        DateTime.UnixEpoch.AddDays(DayNumber(time)).ToString("yyyy-MM-dd", CultureInfo.InvariantCulture);

    /// <summary>The date, in days since 1970.</summary>
    public long DayNumber(long time) => (long)Math.Floor((decimal)(time + OffsetAt(time)) / DayUs);

    /// <summary>The day that holds a time. One on which the clocks change is not 24 hours long.</summary>
    public Period DayOf(long time) => new(StartOfDay(DayNumber(time)), StartOfDay(DayNumber(time) + 1));

    /// <summary>Hours count from the start of their day, so none lies in two days.</summary>
    public Period HourOf(long time)
    {
        Period day = DayOf(time);
        long start = time - ((time - day.From) % HourUs);
        return new Period(start, Math.Min(start + HourUs, day.To));
    }

    public Period UnitOf(Tier tier, long time) => tier == Tier.Daily ? DayOf(time) : HourOf(time);

    /// <summary>The hours or days that overlap a period.</summary>
    public IEnumerable<Period> Units(Tier tier, Period period)
    {
        for (long time = period.From; time < period.To;)
        {
            Period unit = UnitOf(tier, time);
            yield return unit;
            time = unit.To;
        }
    }

    /// <summary>The period, widened to whole hours or days.</summary>
    public Period Widen(Tier tier, Period period) =>
        new(UnitOf(tier, period.From).From, UnitOf(tier, period.To - 1).To);

    /// <summary>The whole hours or days within a period.</summary>
    public Period Narrow(Tier tier, Period period) =>
        new(UnitOf(tier, period.From - 1).To, UnitOf(tier, period.To).From);

    /// <summary>The same time by the clock on the wall, some days later or earlier.</summary>
    public long AddDays(long time, int days)
    {
        long day = DayNumber(time), shifted = time + (days * DayUs);
        return time == StartOfDay(day) ? StartOfDay(day + days) : shifted + OffsetAt(time) - OffsetAt(shifted);
    }

    public Period Day(DateOnly date) =>
        DayOf(StartOfDay(date.DayNumber - DateOnly.FromDateTime(DateTime.UnixEpoch).DayNumber));

    private long OffsetAt(long time) =>
        (long)Zone.GetUtcOffset(DateTime.UnixEpoch.AddTicks(time * TimeSpan.TicksPerMicrosecond)).TotalMicroseconds;

    // Where the clocks change at midnight, it comes twice or not at all. A day begins at its first instant.
    private long StartOfDay(long number)
    {
        long midnight = number * DayUs;
        long early = midnight - Math.Max(OffsetAt(midnight - DayUs), OffsetAt(midnight + DayUs));
        while (DayNumber(early) < number)
        {
            early += QuarterUs;
        }

        return early;
    }
}
