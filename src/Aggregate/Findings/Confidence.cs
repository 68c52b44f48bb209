namespace X2Stream.Aggregate.Findings;

/// <summary>The statistics that keep a few attempts from raising an alarm.</summary>
internal static class Confidence
{
    /// <summary>For a two-sided interval of 95 %.</summary>
    private const double Z = 1.96;

    /// <summary>The upper end of the Wilson score interval of a share.</summary>
    public static double Upper(int count, int total) => Wilson(count, total, Z);

    public static double Lower(int count, int total) => Wilson(count, total, -Z);

    /// <summary>
    /// Whether so many would come by chance, at the expected share, less than once in 20,000 looks: the Chernoff bound
    /// of the binomial tail. The bar is high because every relation is looked at every minute.
    /// </summary>
    public static bool Exceeds(int count, int total, double expected)
    {
        double share = (double)count / total;
        double ofTheRest = count == total ? 0 : (total - count) * Math.Log((1 - share) / (1 - expected));
        return share > expected && (count * Math.Log(share / expected)) + ofTheRest >= 10;
    }

    private static double Wilson(int count, int total, double z)
    {
        double share = (double)count / total, weight = z * z / total;
        return (share + (weight / 2) + (z * Math.Sqrt(((share * (1 - share)) + (weight / 4)) / total))) / (1 + weight);
    }
}
