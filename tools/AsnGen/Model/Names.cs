namespace X2Stream.AsnGen.Model;

/// <summary>C# names stay as close to the standard's as they can, so that one finds the other.</summary>
internal static class Names
{
    public static string Pascal(string asnName) =>
        string.Concat(asnName.Split('-').Select(part => char.ToUpperInvariant(part[0]) + part[1..]));

    /// <summary>
    /// The names of one enumeration. Where hyphens alone tell two apart (dB-3, dB3), they stay as '_'.
    /// </summary>
    public static IEnumerable<string> Distinct(IReadOnlyList<string> asnNames) =>
        asnNames.DistinctBy(Pascal).Count() == asnNames.Count
            ? asnNames.Select(Pascal)
            : asnNames.Select(name => Pascal(name.Replace('-', '_')));

    public static string WithoutId(string asnName) =>
        asnName.StartsWith("id-", StringComparison.Ordinal) ? asnName[3..] : asnName;
}
