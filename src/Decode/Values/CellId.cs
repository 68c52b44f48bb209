using System.Globalization;

namespace X2Stream.Decode.Values;

/// <summary>An ECGI (9.2.14) or an NR CGI (9.2.111). The default value is no cell.</summary>
internal readonly record struct CellId(long Code)
{
    public const int EciBits = 28, NciBits = 36;
    private const long Present = 1L << 60, Nr = 1L << 61;

    public bool IsNone => Code == 0;

    public bool IsNr => (Code & Nr) != 0;

    public Plmn Plmn => new((uint)(Code >> NciBits) & 0xFFFFFF);

    /// <summary>The ECI, or the NR cell identity.</summary>
    public ulong Identity => (ulong)Code & ((1UL << NciBits) - 1);

    public static CellId Eutran(Plmn plmn, uint eci) => new(Present | ((long)plmn.Octets << NciBits) | eci);

    public static CellId NewRadio(Plmn plmn, ulong nci) =>
        new(Present | Nr | ((long)plmn.Octets << NciBits) | (long)nci);

    /// <summary>Reads an ECGI written <c>MCC-MNC-ECI</c>.</summary>
    public static bool TryParse(ReadOnlySpan<char> text, out CellId cell)
    {
        cell = default;
        Span<Range> parts = stackalloc Range[4];
        if (text.Split(parts, '-', StringSplitOptions.TrimEntries) != 3
            || !Plmn.TryParse(text[parts[0]], text[parts[1]], out Plmn plmn)
            || !uint.TryParse(text[parts[2]], NumberStyles.None, CultureInfo.InvariantCulture, out uint eci)
            || eci >> EciBits != 0)
        {
            return false;
        }

        cell = Eutran(plmn, eci);
        return true;
    }

    public static int Format(long code, Span<byte> utf8) =>
        new CellId(code).Plmn.Format(new CellId(code).Identity, utf8);

    /// <summary>The node that serves the cell, if its ID has that many bits.</summary>
    public NodeId Node(int bits) =>
        IsNone ? default : NodeId.Of(Plmn, (uint)(Identity >> ((IsNr ? NciBits : EciBits) - bits)), bits, IsNr);

    public override int GetHashCode() => HashCode.Combine((int)Code, (int)(Code >> 32));

    public override string ToString() => IsNone ? "unknown" : CodeText.Of(Code, Format);
}
