namespace X2Stream.Compare.Running;

/// <summary>The runs of one contender, in the order of their rounds.</summary>
internal sealed class Series(string name, Func<Sample> run)
{
    public string Name => name;

    public List<Sample> Samples { get; } = [];

    public double Seconds => Median(Samples.Select(sample => sample.Seconds));

    public double? PeakMib =>
        Samples.TrueForAll(sample => sample.PeakMib > 0) ? Median(Samples.Select(sample => sample.PeakMib ?? 0)) : null;

    public static double Median(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2;
    }

    /// <summary>
    /// Takes turns until each contender has that many samples. Every other round goes backwards, so that neither a
    /// drift in the machine's speed nor what one run leaves in the caches favours anyone.
    /// </summary>
    public static void Interleave(int rounds, params Series[] contenders)
    {
        for (int round = contenders[0].Samples.Count; round < rounds; round++)
        {
            foreach (Series contender in round % 2 == 0 ? contenders : Enumerable.Reverse(contenders))
            {
                contender.Samples.Add(contender.Run());
            }
        }
    }

    /// <summary>One run that is not kept, as a warm-up.</summary>
    public Sample Run() => run();

    /// <summary>This contender's time as a multiple of the other's, round by round.</summary>
    public IEnumerable<double> RatiosTo(Series other) => Samples.Zip(other.Samples, (a, b) => a.Seconds / b.Seconds);

    public double RatioTo(Series other) => Median(RatiosTo(other));
}
