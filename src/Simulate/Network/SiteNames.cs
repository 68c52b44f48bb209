namespace X2Stream.Simulate.Network;

/// <summary>Names for the sites of an imaginary town.</summary>
internal static class SiteNames
{
    private static readonly string[] Firsts =
        ["Mill", "Oak", "Castle", "Harbour", "Market", "Abbey", "Station", "River", "Garden", "Forge", "Beacon"];

    private static readonly string[] Seconds = ["Hill", "Park", "Lane", "Bridge", "Square", "Gate", "Field"];

    // The two counts have no common factor, so every pair comes up before any repeats.
    public static string Of(int index)
    {
        int round = index / (Firsts.Length * Seconds.Length);
        return $"{Firsts[index % Firsts.Length]} {Seconds[index % Seconds.Length]}{(round > 0 ? $" {round + 1}" : "")}";
    }
}
