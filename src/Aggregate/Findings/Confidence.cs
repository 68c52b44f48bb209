namespace X2Stream.Aggregate.Findings;

/// <summary>The ends of the Wilson score interval of a share; by default the two-sided one of 95 %.</summary>
internal static class Confidence
{
    private const double Z = 1.96;

    public static double Upper(long count, long total, double z = Z) => Wilson(count, total, z);

    public static double Lower(long count, long total, double z = Z) => Wilson(count, total, -z);

    private static double Wilson(long count, long total, double z)
    {
        double share = (double)count / total, weight = z * z / total;
        return (share + (weight / 2) + (z * Math.Sqrt(((share * (1 - share)) + (weight / 4)) / total))) / (1 + weight);
    }
}
