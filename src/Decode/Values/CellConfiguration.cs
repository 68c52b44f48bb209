using System.Runtime.CompilerServices;

namespace X2Stream.Decode.Values;

/// <summary>Its names are labels of a column, and its numbers are stored: add only at the end.</summary>
internal enum Duplex : byte { Fdd, Tdd }

/// <summary>A TDD cell's UL/DL configuration of TS 36.211. The same holds for its names and numbers.</summary>
internal enum TddAssignment : byte { Sa0, Sa1, Sa2, Sa3, Sa4, Sa5, Sa6 }

/// <summary>The Cell Size of a Cell Type (9.2.42). The same holds for its names and numbers.</summary>
internal enum CellClass : byte { VerySmall, Small, Medium, Large }

[InlineArray(6)]
internal struct BroadcastPlmns
{
    private Plmn _first;
}

/// <summary>
/// A served cell's radio. A number that was not sent is negative. It has no padding, so bytes compare.
/// </summary>
internal struct CellConfiguration
{
    public BroadcastPlmns Plmns;
    public int Pci, DownlinkArfcn, UplinkArfcn, Tac;
    public short DownlinkPrbs, UplinkPrbs, SubcarrierKhz;
    public Duplex Duplex;
    public byte PlmnCount;
    public TddAssignment? Subframes;
    public CellClass? Type;

    public static CellConfiguration Unknown => new()
    {
        Pci = -1,
        DownlinkArfcn = -1,
        UplinkArfcn = -1,
        Tac = -1,
        DownlinkPrbs = -1,
        UplinkPrbs = -1,
        SubcarrierKhz = -1,
    };
}

/// <summary>A cell that a served cell lists as its neighbour.</summary>
internal readonly record struct Neighbour(CellId Cell, int Pci, int Arfcn, CellClass? Type = null)
    : IComparable<Neighbour>
{
    public int CompareTo(Neighbour other) =>
        (Cell.Code, Pci, Arfcn, Type).CompareTo((other.Cell.Code, other.Pci, other.Arfcn, other.Type));
}
