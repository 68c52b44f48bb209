using X2Stream.Simulate.Network;

namespace X2Stream.Simulate.Radio;

/// <summary>What RRC messages tell of a cell of PLMN 001-01.</summary>
internal sealed record RadioConfig(uint Eci, int Pci, int Earfcn)
{
    public int Tac { get; init; } = 1;

    public int A3OffsetDb { get; init; } = 2;

    /// <summary>The cell individual offsets of at most 32 neighbours.</summary>
    public (int Pci, int OffsetDb)[] Offsets { get; init; } = [];

    /// <summary>The KeNB* that the cell prepares for a re-establishment. No output may hold it.</summary>
    public byte[] Key => new Timing.Dice(Eci).Bytes(32);

    public static RadioConfig Of(Cell cell) => new(cell.Ecgi.EUTRANcellIdentifier, cell.Pci, Cell.Earfcn)
    {
        Tac = (int)cell.Enb.Tac,
        A3OffsetDb = 2 + (cell.Enb.Index % 2),
        Offsets = [.. cell.Relations.Where(relation => relation.IsListed).Take(32)
            .Select(relation => (relation.Target.Pci, relation.OffsetDb))],
    };
}
