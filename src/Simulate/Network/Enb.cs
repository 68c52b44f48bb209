using X2Stream.Decode;

namespace X2Stream.Simulate.Network;

/// <summary>A site with three sectors, in the test network 001-01. <paramref name="index"/> counts from 0.</summary>
internal sealed class Enb(int index)
{
    public const uint Plmn = 0x00F110;
    public const int Sectors = 3;
    private const int UeIdCount = 4096;

    private int _nextUeId;

    public int Index => index;

    /// <summary>The 20-bit macro eNB ID.</summary>
    public uint Number => 1001 + (uint)index;

    /// <summary>As the tables write it.</summary>
    public string Id => field ??= $"001-01-{Number}";

    public uint Tac => 100 + ((uint)index / 64);

    /// <summary>From 10.1.0.1 up.</summary>
    public uint Address => 0x0A01_0001 + (uint)index;

    /// <summary>The address of the site's en-gNB, from 10.129.0.1 up.</summary>
    public uint GnbAddress => Address + 0x80_0000;

    /// <summary>How much traffic the site's area has; 1 is usual.</summary>
    public double Busyness { get; init; }

    /// <summary>Older eNBs tell a UE's stay in whole seconds only.</summary>
    public bool TellsTenths { get; init; }

    public Cell[] Cells { get; } = new Cell[Sectors];

    /// <summary>The links to other eNBs.</summary>
    public List<Link> Links { get; } = [];

    /// <summary>The link to the site's en-gNB, where it has one.</summary>
    public Link? GnbLink { get; set; }

    /// <summary>The Served Cells IE, kept from the first X2 Setup for all the others.</summary>
    public Ie? ServedCells { get; set; }

    public int TakeUeId() => _nextUeId = (_nextUeId + 1) % UeIdCount;
}
