namespace X2Stream.Decode.Values;

// All that leaves an RRC container. Each default value means that the container was absent, broken or silent.
// A level is the lower edge of its reported step, so no RSRP is 0 dBm.

/// <summary>A cell as UEs know it: its PCI and its downlink carrier.</summary>
internal record struct RadioCell
{
    public const int PciCount = 504;

    public int Earfcn;
    public short Pci;
    public bool HasEarfcn, HasPci;

    public readonly bool IsWhole => HasEarfcn && HasPci;

    public readonly int? KnownEarfcn => HasEarfcn ? Earfcn : null;

    public readonly int? KnownPci => HasPci ? Pci : null;

    /// <summary>A negative number is not known.</summary>
    public static RadioCell Of(int pci, int earfcn) => new()
    {
        Earfcn = Math.Max(earfcn, 0),
        Pci = (short)Math.Clamp(pci, 0, short.MaxValue),
        HasEarfcn = earfcn >= 0,
        HasPci = pci >= 0,
    };

    /// <summary>Takes what it lacks from another.</summary>
    public readonly RadioCell Or(RadioCell other) => new()
    {
        Earfcn = HasEarfcn ? Earfcn : other.Earfcn,
        Pci = HasPci ? Pci : other.Pci,
        HasEarfcn = HasEarfcn || other.HasEarfcn,
        HasPci = HasPci || other.HasPci,
    };
}

/// <summary>When a cell hands over to one neighbour: event A3 (TS 36.331, 5.5.4.4).</summary>
internal record struct A3Setting
{
    public short TimeToTriggerMs;
    public sbyte OffsetHalfDb, HysteresisHalfDb, CellOffsetDb;

    /// <summary>The offset that the cell gives itself, which few do.</summary>
    public sbyte OwnOffsetDb;
    public bool IsKnown, HasCellOffset;

    public readonly double OffsetDb => OffsetHalfDb / 2.0;

    public readonly double HysteresisDb => HysteresisHalfDb / 2.0;

    /// <summary>By how much the neighbour must be stronger than the cell.</summary>
    public readonly double MarginDb => OffsetDb + HysteresisDb + OwnOffsetDb - CellOffsetDb;
}

/// <summary>Its names are labels of a column, and its numbers are stored: add only at the end.</summary>
internal enum ConnectionFailure : byte { None, Rlf, Hof }

/// <summary>What a UE measured when it lost its cell (RLF-Report-r9).</summary>
internal record struct RlfReport
{
    public CellId FailedCell;
    public short RsrpDbm, BestNeighbourPci, BestNeighbourRsrpDbm;
    public sbyte RsrqHalfDb;
    public bool HasRsrq;
    public ConnectionFailure Type;

    public readonly bool IsKnown => RsrpDbm != 0;

    public readonly bool HasNeighbour => BestNeighbourRsrpDbm != 0;

    /// <summary>Neither the cell nor any neighbour reached that level.</summary>
    public readonly bool IsAllBelow(double dbm) =>
        IsKnown && RsrpDbm < dbm && (!HasNeighbour || BestNeighbourRsrpDbm < dbm);
}

/// <summary>An E-UTRA neighbour in a UE's report. Its carrier is negative where it is not known.</summary>
internal readonly record struct HeardCell(int Earfcn, short Pci, short RsrpDbm);

/// <summary>The strongest NR cell that the MeNB offers to the en-gNB (CG-ConfigInfo).</summary>
internal record struct NrCandidate
{
    public int Arfcn;
    public short Pci, RsrpDbm;
    public sbyte SinrHalfDb;
    public bool HasArfcn, HasSinr;

    public readonly bool IsKnown => RsrpDbm != 0;
}
