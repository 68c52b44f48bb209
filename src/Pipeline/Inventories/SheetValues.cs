using System.Globalization;
using System.Text.RegularExpressions;

namespace X2Stream.Pipeline.Inventories;

/// <summary>Reads numbers as spreadsheets of any locale spell them. What could mean two things is null.</summary>
internal static partial class SheetValues
{
    private const int LongestQuote = 60;
    private const NumberStyles Signed =
        NumberStyles.Float | NumberStyles.AllowParentheses | NumberStyles.AllowTrailingSign;
    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;
    private static readonly string[] NoValue =
        ["", "-", "--", "–", "—", "n/a", "#n/a", "na", "nan", "null", "none", @"\n"];

    public static bool IsMissing(string value) => NoValue.Contains(value, StringComparer.OrdinalIgnoreCase);

    /// <summary>Undoes the guards <c>'001</c> and <c>="001"</c>, and the full-width forms of ASCII.</summary>
    public static string Bare(string value) => string.Concat(
        (value is ['=', '"', .., '"'] ? value[2..^1].Trim() : value.Trim('\'', '\u200B', '\u200E', '\u200F'))
        .Select(c => c is >= '！' and <= '～' ? (char)(c - '！' + '!') : c));

    /// <summary>The user's text, fit for one line of a terminal.</summary>
    public static string Quote(string value) =>
        $"'{string.Concat(value.Take(LongestQuote).Select(c => char.IsControl(c) ? ' ' : c))}"
        + (value.Length > LongestQuote ? "...'" : "'");

    /// <summary>A whole number from 0 to <paramref name="max"/>.</summary>
    public static long? Whole(string value, long max)
    {
        long[] readings = [.. Readings(value).Where(number => number >= 0 && number <= max).Distinct()];
        return readings is [long only] ? only : null;
    }

    /// <summary>Decimal degrees, or degrees, minutes and seconds, signed or with one of two compass letters.</summary>
    public static double? Degrees(string value, string hemispheres, double limit)
    {
        value = value.Replace(',', '.').Replace('\u2212', '-').ToUpperInvariant();
        if (!double.TryParse(value, Signed, Invariant, out double degrees))
        {
            GroupCollection parts = Angle().Match(value).Groups;
            double Part(string name) => parts[name].Success ? double.Parse(parts[name].Value, Invariant) : 0;
            CaptureCollection sides = parts["side"].Captures;
            string side = parts["side"].Value;
            if (!parts[0].Success || sides.Count > 1 || Part("minutes") >= 60 || Part("seconds") >= 60
                || !(side == "-" || hemispheres.Contains(side, StringComparison.Ordinal)))
            {
                return null;
            }

            degrees = (Part("degrees") + (Part("minutes") / 60) + (Part("seconds") / 3600))
                * (side is "-" or "S" or "W" ? -1 : 1);
        }

        return Math.Abs(degrees) <= limit ? degrees : null;
    }

    private static IEnumerable<long> Readings(string value)
    {
        if (Plain().Match(value) is { Success: true } plain)
        {
            yield return long.Parse(plain.Groups[1].Value, Invariant);
        }

        if (Grouped().Match(value) is { Success: true } grouped)
        {
            yield return long.Parse(string.Concat(grouped.Groups[1].Value.Where(char.IsAsciiDigit)), Invariant);
        }

        if (Hex().IsMatch(value))
        {
            yield return long.Parse(value.AsSpan(2), NumberStyles.HexNumber, Invariant);
        }

        // 1.05E+05 has lost digits, so it counts only where the mantissa reaches the units.
        if (Scientific().Match(value) is { Success: true } scientific
            && int.Parse(scientific.Groups[2].Value, Invariant) <= scientific.Groups[1].Length
            && double.Parse(value.Replace(',', '.'), Invariant) is var number && double.IsInteger(number))
        {
            yield return (long)number;
        }
    }

    [GeneratedRegex(@"^\+?([0-9]{1,15})(?:[.,]0*)?$")]
    private static partial Regex Plain();

    [GeneratedRegex(@"^\+?([1-9][0-9]{0,2}(?:[\s.,'’][0-9]{2,3}){0,3}[\s.,'’][0-9]{3})(?:[.,]0{1,2})?$")]
    private static partial Regex Grouped();

    [GeneratedRegex("^0[xX][0-9a-fA-F]{1,15}$")]
    private static partial Regex Hex();

    [GeneratedRegex(@"^[0-9](?:[.,]([0-9]+))?[eE]\+?([0-9]{1,3})$")]
    private static partial Regex Scientific();

    [GeneratedRegex(@"^(?<side>[-NSEW])?\s*(?<degrees>[0-9]+(?:\.[0-9]+)?)"
        + @"(?:[°º:\s]+(?:(?<minutes>[0-9]+(?:\.[0-9]+)?)"
        + @"(?:['′’:\s]+(?:(?<seconds>[0-9]+(?:\.[0-9]+)?)[""″”'\s]*)?)?)?)?(?<side>[NSEW])?$")]
    private static partial Regex Angle();
}
