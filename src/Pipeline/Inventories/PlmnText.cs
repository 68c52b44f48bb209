namespace X2Stream.Pipeline.Inventories;

/// <summary>The value of <c>--plmn</c>.</summary>
internal static class PlmnText
{
    /// <summary>Reads <c>001-01</c> or <c>00101</c>.</summary>
    /// <exception cref="FormatException">It is neither.</exception>
    public static Plmn Parse(string text) =>
        text.Length > 3 && Plmn.TryParse(text.AsSpan(0, 3), text.AsSpan(3).TrimStart("-_/ "), out Plmn plmn)
            ? plmn
            : throw new FormatException($"{SheetValues.Quote(text)} is no PLMN. Write MCC-MNC, as 001-01.");
}
