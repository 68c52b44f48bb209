using System.Text;
using X2Stream.Aggregate.Topology;
using X2Stream.Pipeline.Reporting;
using X2Stream.Pipeline.Tracing;

namespace X2Stream.Cli.Tracing;

/// <summary>Draws an attempt with its requester on the left.</summary>
/// <param name="inventory">For the names of cells.</param>
/// <param name="fileOf">The name of a capture, where there are several.</param>
internal sealed class LadderView(Inventory inventory, Func<int, string?> fileOf)
{
    private const int ArrowWidth = 42;

    public string Render(TracedAttempt attempt)
    {
        string what = (attempt.IsConditional ? "conditional " : "") + (attempt.IsAddition
            ? $"SgNB addition {inventory.Describe(attempt.Source)} -> en-gNB"
            : $"handover {inventory.Describe(attempt.Source)} -> {inventory.Describe(attempt.Target)}");
        var text = new StringBuilder();
        text.Append(
            $"{SummaryJson.TimeText(attempt.Start)}  {Terminal.Plain(what)}, UE {attempt.UeId}: {attempt.Outcome}\n");
        foreach (TraceStep step in attempt.Steps)
        {
            string arrow = step.FromRequester
                ? $"--- {step.Message} ".PadRight(ArrowWidth - 1, '-') + ">"
                : $"<-- {step.Message} ".PadRight(ArrowWidth, '-');
            string cause = step.Cause.IsNone ? "" : $"  {step.Cause}";
            text.Append($"{Offset(attempt, step.Time)}  |{arrow}|  {FramesOf(step)}{cause}\n");
        }

        if (attempt.End > attempt.Steps[^1].Time)
        {
            text.Append($"{Offset(attempt, attempt.End)}  |{$"    ends as {attempt.Outcome}",-ArrowWidth}|\n");
        }

        return text.Append('\n').ToString();
    }

    private static string Offset(TracedAttempt attempt, long time) =>
        $"{$"+{(time - attempt.Start) / 1000.0:F3}",12} ms";

    private string FramesOf(TraceStep step) =>
        string.Join("; ", step.Frames.GroupBy(frame => frame.Source).Select(frames =>
        $"frame{(frames.Count() > 1 ? "s" : "")} {string.Join(", ", frames.Select(frame => frame.Number))}"
        + (fileOf(frames.Key) is { } file ? $" of {Terminal.Plain(file)}" : "")));
}
