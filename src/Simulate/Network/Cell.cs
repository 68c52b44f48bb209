using System.Numerics;
using X2Stream.Decode.X2ap;
using X2Stream.Simulate.Faults;

namespace X2Stream.Simulate.Network;

/// <summary>One sector. All cells share one carrier of 20 MHz in band 3.</summary>
internal sealed class Cell(Enb enb, int sector)
{
    public const int Earfcn = 1300, UplinkEarfcn = 19300, Prbs = 100;

    public Enb Enb => enb;

    public int Sector => sector;

    public ECGIValue Ecgi { get; } =
        new() { PLMNIdentity = Enb.Plmn, EUTRANcellIdentifier = (enb.Number << 8) + (uint)sector + 1 };

    /// <summary>As the tables write it.</summary>
    public string Id => field ??= $"001-01-{Ecgi.EUTRANcellIdentifier}";

    public string Name => $"{SiteNames.Of(enb.Index)} {(char)('A' + sector)}";

    public double Latitude { get; init; }

    public double Longitude { get; init; }

    /// <summary>The antenna and the middle of the cell's area, east and north of the first site.</summary>
    public Complex SiteKm { get; init; }

    public Complex CentreKm { get; init; }

    public int Pci { get; set; }

    public int NrPci => ((enb.Index * Enb.Sectors) + sector) % 1008;

    /// <summary>A cell that is no neighbour, and yet is strong all over this one.</summary>
    public int? IntruderPci { get; set; }

    /// <summary>Where UEs go from here, the site's other sectors included.</summary>
    public List<Relation> Relations { get; } = [];

    /// <summary>The sum of the relations' weights, once the faults are planted.</summary>
    public double Weight => field > 0 ? field : field = Relations.Sum(relation => relation.Weight);

    /// <summary>The cell's neighbour list.</summary>
    public IEnumerable<Cell> Neighbours =>
        Relations.Where(relation => relation.IsListed).Select(relation => relation.Target);

    /// <summary>The share of downlink PRBs in use.</summary>
    public double Load { get; set; }

    /// <summary>The fault that this cell suffers or causes.</summary>
    public InterferenceFault? Interference { get; set; }

    /// <summary>From then on it serves no UE, and says nothing of that.</summary>
    public long SleepsFromUs { get; set; } = long.MaxValue;

    /// <summary>As an anchor, beyond what is usual.</summary>
    public double RejectedAdditionShare { get; set; }

    /// <inheritdoc cref="RejectedAdditionShare"/>
    public double DroppedSessionShare { get; set; }

    /// <summary>The RRC container that sends a UE here, kept from its first use.</summary>
    public byte[]? HandoverCommand { get; set; }

    /// <summary>The cell's part of the RRC container with which a UE leaves, kept likewise.</summary>
    public byte[]? SourceConfig { get; set; }

    public Relation? RelationTo(Cell target) => Relations.Find(relation => relation.Target == target);

    public bool Lists(Cell other) => RelationTo(other) is { IsListed: true };
}
