namespace X2Stream.Compare.Peers;

/// <summary>One measured value, with its target if it has one.</summary>
internal sealed record Figure(string Measure, double Value, string Unit, string? Target = null, bool? Met = null)
{
    public static Figure Ratio(string measure, double value) => new(measure, value, "×");

    public static Figure Rate(string measure, double messages, double seconds) =>
        new(measure, messages / seconds, "messages/s");

    public Figure AtMost(double limit) => this with { Target = $"at most {limit}", Met = Value <= limit };

    public Figure AtLeast(double limit) => this with { Target = $"at least {limit}", Met = Value >= limit };

    public Figure Under(double limit) => this with { Target = $"under {limit}", Met = Value < limit };

    public string[] ToCells() =>
    [
        Measure,
        Value is >= 100 or 0 ? $"{Value:N0} {Unit}" : $"{Value:G3} {Unit}",
        Target ?? "",
        Met switch { true => "met", false => "MISSED", null => "" },
    ];
}
