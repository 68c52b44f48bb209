using System.Globalization;
using Microsoft.AspNetCore.Http;
using X2Stream.Dashboard.Answers;
using X2Stream.Dashboard.Queries;
using X2Stream.History;
using X2Stream.History.Layout;
using Calendar = X2Stream.History.Layout.Calendar;

namespace X2Stream.Dashboard.Web;

/// <summary>
/// Reads a request into numbers and labels, so that none of its text goes further. What is wrong with it is a
/// <see cref="BadHttpRequestException"/>.
/// </summary>
internal sealed class ApiRequest(HttpRequest request)
{
    private const int MaxLimit = 10_000;
    private const long LatestTimeMs = 253_402_300_799_999;

    public Func<Snapshot, Scope> Scope(TimeZoneInfo? usualZone)
    {
        long? from = TimeUs("from"), to = TimeUs("to");
        if (from > to)
        {
            throw new BadHttpRequestException("from must not be after to.");
        }

        TimeZoneInfo? zone = (string?)request.Query["time_zone"] is { } name
            ? Calendar.FindZone(name)
                ?? throw new BadHttpRequestException("time_zone must be the name of a zone, as Europe/Berlin.")
            : usualZone;
        var period = new Period(
            Math.Clamp(from ?? 0, 0, Period.All.To), Math.Clamp(to ?? Period.All.To, 0, Period.All.To));
        return snapshot =>
            new Scope(snapshot, Timeline.Of(snapshot, zone is null ? snapshot.Calendar : new Calendar(zone), period));
    }

    public Func<Scope, byte[]> Ranked(int defaultLimit, Func<Scope, int, byte[]> write) =>
        ((string?)request.Query["limit"] is { } text ? WholeNumber(text) : defaultLimit) is long limit and <= MaxLimit
            ? scope => write(scope, (int)limit)
            : throw new BadHttpRequestException($"limit must be a whole number up to {MaxLimit}.");

    /// <summary>For a path that ends in a label.</summary>
    public Func<Scope, byte[]> Ranked<T>(int defaultLimit, Func<Scope, T, int, byte[]> write)
        where T : struct, Enum
    {
        (string name, object? text) = request.RouteValues.Single();
        T[] values = Enum.GetValues<T>();
        string[] labels = Array.ConvertAll(values, AnswerWriter.Label);
        return Array.IndexOf(labels, text as string) is >= 0 and int index
            ? Ranked(defaultLimit, (scope, limit) => write(scope, values[index], limit))
            : throw new BadHttpRequestException(
                $"The {name}s are {string.Join(", ", labels)}.", StatusCodes.Status404NotFound);
    }

    public CellId Cell() => CellId.TryParse(request.RouteValues["cell"] as string, out CellId cell)
        ? cell
        : throw new BadHttpRequestException("A cell is written MCC-MNC-ECI, as 001-01-105217.");

    private static long? WholeNumber(string text) =>
        long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out long number) ? number : null;

    private long? TimeUs(string name)
    {
        string? text = request.Query[name];
        if (text is null)
        {
            return null;
        }

        if (WholeNumber(text) is long ms and <= LatestTimeMs)
        {
            return ms * 1000;
        }

        const string Rfc3339 = "yyyy-MM-dd'T'HH:mm:ss.FFFFFFFK";
        return DateTimeOffset.TryParseExact(
            text, Rfc3339, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out DateTimeOffset time)
            ? time.ToUnixTimeMilliseconds() * 1000
            : throw new BadHttpRequestException($"{name} must be milliseconds since 1970, or an RFC 3339 time.");
    }
}
