using System.CommandLine;
using System.Globalization;

namespace X2Stream.Cli.Options;

/// <summary>Durations as people type them: <c>500ms</c>, <c>5s</c>, <c>1.5min</c>, <c>2 h</c>.</summary>
internal static class Duration
{
    private static readonly (string Name, long Ticks)[] Units =
    [
        ("d", TimeSpan.TicksPerDay), ("h", TimeSpan.TicksPerHour), ("min", TimeSpan.TicksPerMinute),
        ("m", TimeSpan.TicksPerMinute), ("s", TimeSpan.TicksPerSecond), ("sec", TimeSpan.TicksPerSecond),
        ("ms", TimeSpan.TicksPerMillisecond),
    ];

    /// <summary>A number needs its unit, unless it is 0.</summary>
    public static bool TryParse(string text, out TimeSpan duration)
    {
        duration = default;
        text = text.Trim();
        int digits = text.TakeWhile(c => char.IsAsciiDigit(c) || c == '.').Count();
        string unit = text[digits..].Trim();
        long ticks = Array.Find(Units, u => u.Name.Equals(unit, StringComparison.OrdinalIgnoreCase)).Ticks;
        if (!double.TryParse(text.AsSpan(0, digits), CultureInfo.InvariantCulture, out double number)
            || (ticks == 0 && (number != 0 || unit.Length > 0))
            || number * ticks > TimeSpan.FromDays(3660).Ticks)
        {
            return false;
        }

        duration = TimeSpan.FromTicks((long)Math.Round(number * ticks));
        return true;
    }

    public static string Format(TimeSpan duration)
    {
        (string name, long ticks) = Units.FirstOrDefault(u => duration.Ticks % u.Ticks == 0, Units[^1]);
        return duration == TimeSpan.Zero
            ? "0s"
            : FormattableString.Invariant($"{(double)duration.Ticks / ticks}{name}");
    }

    /// <summary>
    /// An option whose value is null where it is not given; <paramref name="usual"/> is for the help.
    /// </summary>
    public static Option<TimeSpan?> Option(string name, string description, TimeSpan? usual = null) => new(name)
    {
        Description = usual is { } value ? $"{description} [default: {Format(value)}]" : description,
        HelpName = "duration",
        CustomParser = result =>
        {
            string text = result.Tokens[0].Value;
            if (!TryParse(text, out TimeSpan duration))
            {
                result.AddError($"{name}: '{text}' is no duration. Write a number and a unit, as 500ms, 5s or 15min.");
            }

            return duration;
        },
    };
}
