using Apache.Arrow;
using X2Stream.Pipeline;

// Counts the handovers of the captures on the command line by their outcome.
var outcomes = new SortedDictionary<string, int>();
AnalysisSummary summary = Analysis.Run(args, new AnalysisOptions
{
    OnBatch = (table, batch) =>
    {
        if (table == "handovers")
        {
            foreach (string outcome in (IEnumerable<string>)(StringArray)batch.Column("outcome"))
            {
                outcomes[outcome] = outcomes.GetValueOrDefault(outcome) + 1;
            }
        }
    },
});

Console.WriteLine($"{summary.X2apMessages} messages: {string.Join(", ", outcomes)}");
