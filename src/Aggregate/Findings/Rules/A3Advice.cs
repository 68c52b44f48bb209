using System.Text.Json.Nodes;

namespace X2Stream.Aggregate.Findings.Rules;

/// <summary>
/// Adds to a finding about two cells the A3 settings of both directions, and which way to move them. Where the
/// containers have told none, the description stays as it is.
/// </summary>
internal static class A3Advice
{
    public static Description Sooner(Review review, Subject relation, Description description) => Quote(
        review, relation, description, (source, target) =>
            $"Hand over sooner: raise the cell offset that {source} gives {target}, or else lower its A3 offset or "
            + $"hysteresis or shorten its time to trigger. Lower the one that {target} gives {source} if the margins "
            + "would then add up to less than 2 dB.");

    public static Description Later(Review review, Subject relation, Description description) => Quote(
        review, relation, description, (source, target) =>
            $"Hand over later: lower the cell offset that {source} gives {target}, or else raise its A3 offset or "
            + "hysteresis or lengthen its time to trigger.");

    public static Description Widen(Review review, Subject pair, Description description) => Quote(
        review, pair, description, (one, other) =>
            $"Widen the margin: lower the cell offsets that {one} and {other} give each other, the higher first, "
            + "or else raise their hysteresis or lengthen their time to trigger.");

    private static Description Quote(
        Review review, Subject subject, Description description, Func<string, string, string> advice)
    {
        (CellId one, CellId other) = (subject.Cell, subject.OtherCell);
        (A3Setting there, A3Setting back) = (SettingOf(review, one, other), SettingOf(review, other, one));
        if (!there.IsKnown && !back.IsKnown)
        {
            return description;
        }

        (description.Figures["a3"], description.Figures["a3_back"]) = (FiguresOf(there), FiguresOf(back));
        string sum = "";
        if (there.HasCellOffset && back.HasCellOffset)
        {
            description.Figures["margin_sum_db"] = there.MarginDb + back.MarginDb;
            sum = $"; the two margins add up to {there.MarginDb + back.MarginDb} dB";
        }

        return description with
        {
            Text = $"{description.Text} From {review.NameOf(one)}: {TextOf(there)}; back: {TextOf(back)}{sum}.",
            Check = advice(review.NameOf(one), review.NameOf(other)),
        };
    }

    private static A3Setting SettingOf(Review review, CellId source, CellId target) =>
        review.State.A3.Find(new(source, target)) is >= 0 and var at ? review.State.A3[at].Value.Setting : default;

    private static string TextOf(A3Setting a3) => !a3.IsKnown ? "not seen"
        : $"A3 offset {a3.OffsetDb} dB, hysteresis {a3.HysteresisDb} dB, time to trigger {a3.TimeToTriggerMs} ms"
            + (a3.HasCellOffset ? $", cell offset {a3.CellOffsetDb} dB" : "")
            + (a3.OwnOffsetDb != 0 ? $", own offset {a3.OwnOffsetDb} dB" : "");

    private static JsonObject? FiguresOf(A3Setting a3) => !a3.IsKnown ? null : new()
    {
        ["a3_offset_db"] = a3.OffsetDb,
        ["hysteresis_db"] = a3.HysteresisDb,
        ["time_to_trigger_ms"] = (int)a3.TimeToTriggerMs,
        ["cell_offset_db"] = a3.HasCellOffset ? (int)a3.CellOffsetDb : null,
    };
}
