using X2Stream.Aggregate.Identities;

namespace X2Stream.Aggregate.Tests;

internal sealed record Cell(uint Eci, int Pci = 0, int Earfcn = 1300, uint Plmn = Cast.TestPlmn)
{
    public CellId Id => CellId.Eutran(new(Plmn), Eci);

    public ECGIValue Ecgi => new() { PLMNIdentity = Plmn, EUTRANcellIdentifier = Eci };
}

/// <summary>An eNB, en-gNB or gateway. Its ID also makes its address.</summary>
internal sealed record Node(uint Id, int Bits, params Cell[] Cells)
{
    public GlobalENBIDValue EnbId => new()
    {
        PLMNIdentity = TestPlmn,
        ENBID = Bits switch
        {
            18 => new() { ShortMacroENBID = Id },
            21 => new() { LongMacroENBID = Id },
            28 => new() { HomeENBID = Id },
            _ => new() { MacroENBID = Id },
        },
    };

    public GlobalGNBIDValue GnbId =>
        new() { PLMNIdentity = TestPlmn, GNBID = new() { GNBIDField = BitString.FromNumber(Id, Bits) } };
}

/// <summary>The nodes and cells of most scenarios, whose rows show them by these names.</summary>
internal static class Cast
{
    /// <summary>001-01.</summary>
    public const uint TestPlmn = 0x00F110;

    public static readonly Node A = Macro(1), B = Macro(2), C = Macro(3), Gnb = new(9, 22), Gateway = new(77, 20);

    public static readonly Cell A1 = A.Cells[0], A2 = A.Cells[1], A3 = A.Cells[2];
    public static readonly Cell B1 = B.Cells[0], B2 = B.Cells[1], B3 = B.Cells[2], C1 = C.Cells[0];

    private static readonly Dictionary<string, string> Names = new[] { (A, "A"), (B, "B"), (C, "C"), (Gnb, "Gnb") }
        .SelectMany(named => named.Item1.Cells.Select((cell, i) => (cell.Eci, $"{named.Item2}{i + 1}"))
            .Append((named.Item1.Id, named.Item2)))
        .ToDictionary(named => $"001-01-{named.Item1}", named => named.Item2);

    /// <summary>The second cell of eNB 1 has the PCI 12.</summary>
    public static Node Macro(uint id, int cells = 3) => new(
        id, 20, [.. Enumerable.Range(1, cells).Select(i => new Cell((id << 8) + (uint)i, ((10 * (int)id) + i) % 504))]);

    public static string NameOf(string text) => Names.GetValueOrDefault(text, text);
}
