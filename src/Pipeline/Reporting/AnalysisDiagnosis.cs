using X2Stream.Aggregate;

namespace X2Stream.Pipeline.Reporting;

/// <summary>Puts the analysis's counters into words, where they call for it.</summary>
internal static class AnalysisDiagnosis
{
    /// <summary>The counts under their public names: the fates of messages, or all the others.</summary>
    public static IEnumerable<KeyValuePair<string, long>> Named(Counters counters, bool fates) => Counters.All
        .Where(counter => Counters.IsFate(counter) == fates)
        .Select(counter => KeyValuePair.Create(Counters.NameOf(counter), counters[counter]));

    /// <summary>One sentence for all that gave way at the memory budget, or none.</summary>
    public static IEnumerable<string> Losses(Counters counters)
    {
        string refusals = string.Join(", ", Counters.All
            .Where(counter => Counters.IsLimit(counter) || counter == Counter.TooManyGatewayLinks)
            .Where(counter => counters[counter] > 0)
            .Select(counter => $"{Counters.NameOf(counter)}: {counters[counter]}"));
        if (refusals.Length > 0)
        {
            yield return $"Some rows are missing or incomplete because their state found no room ({refusals}); "
                + "raise --memory, unless they come from a flood or a broken peer.";
        }
    }

    public static IEnumerable<string> Of(Counters counters)
    {
        long messages = Counters.All.Where(Counters.IsFate).Sum(fate => counters[fate]);
        if (counters[Counter.Undecodable] * 20 > messages)
        {
            yield return $"{counters[Counter.Undecodable]} of {messages} messages are undecodable; "
                + "protocol_errors names their senders and reasons.";
        }

        if (counters[Counter.OneSidedAttempts] is > 0 and var attempts)
        {
            yield return $"The tap is one-sided on some links, so {attempts} of the attempts are unknown and enter no "
                + "rate; one_sided in links names those links.";
        }

        if (counters[Counter.Unmatched] > 100 && counters[Counter.Unmatched] * 4 > messages)
        {
            yield return $"{counters[Counter.Unmatched]} of {messages} messages match no open attempt. "
                + "The capture may be very short, lack one direction, or come from taps whose clocks differ.";
        }
    }
}
