using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using PolyType;

namespace X2Stream.Ingest.Associations;

[Flags]
internal enum AssociationTraits : ushort
{
    None = 0,

    /// <summary>A packet from side 0 was seen; the next bit says the same of side 1.</summary>
    Heard0 = 1,
    Heard1 = 2,
    TwoWay = Heard0 | Heard1,

    /// <summary>It carries X2AP, and so has a number.</summary>
    X2 = 4,
    TwoWayReported = 8,

    /// <summary>An INIT or INIT ACK was seen, and nothing yet that shows its success.</summary>
    Handshaking = 16,

    /// <summary>The handshake succeeded, and no item has told of it yet.</summary>
    StartUnreported = 32,
    BegunBySide1 = 64,
    Aborted = 128,
    ShutDown = 256,
    Ended = Aborted | ShutDown,

    /// <summary>It has carried E2AP, and no X2AP before that.</summary>
    E2 = 512,
}

/// <summary>One end of an association.</summary>
internal struct Side
{
    public Direction Live;

    /// <summary>
    /// The life before, if any. A late packet from before a restart finds its TSNs there, and a frame with a damaged
    /// tag or TSN only pushes the true life aside until the next good frame.
    /// </summary>
    public int Former;

    /// <summary>The chain of <see cref="TagIndex"/>.</summary>
    [PropertyShape(Ignore = true)]
    public Sender NextByTag, PreviousByTag;

    /// <summary>The list of the addresses that its INIT or INIT ACK named.</summary>
    public int Addresses;
}

/// <summary>It takes two cache lines exactly.</summary>
[StructLayout(LayoutKind.Sequential, Size = 2 * Prefetch.LineBytes)]
internal struct Association
{
    public AssociationTraits Traits;

    /// <summary>The sweep after which its last packet came.</summary>
    public ushort SeenAtSweep;

    /// <summary>The number in its items, where it carries X2AP.</summary>
    public int Number;

    public Side Side0, Side1;

    /// <summary>The ports, which all paths share but for a NAT (RFC 9260 1.3): side 0's in the upper half.</summary>
    public uint Ports;

    /// <summary>The list of its paths, the oldest first. Only a free entry has none.</summary>
    public int Paths;

    public uint EndedMs;

    /// <summary>The serial number of its Seen item.</summary>
    public uint SeenItem;

    public readonly bool IsTwoWay => (Traits & AssociationTraits.TwoWay) == AssociationTraits.TwoWay;

    /// <summary>It is an X2 association in which a packet with the known tag changes nothing but TSNs.</summary>
    public readonly bool IsSteady => (Traits & ~AssociationTraits.BegunBySide1)
        == (AssociationTraits.TwoWay | AssociationTraits.X2 | AssociationTraits.TwoWayReported);

    /// <summary>Without a branch, since either side is as likely.</summary>
    [UnscopedRef]
    public ref Side Of(int side) => ref Unsafe.Add(ref Side0, side & 1);

    public readonly bool Has(AssociationTraits any) => (Traits & any) != 0;

    /// <summary>The first word of a side's packets: its port, then its peer's.</summary>
    public readonly uint PortsFrom(int side) => side == 0 ? Ports : uint.RotateLeft(Ports, 16);
}

/// <summary>A side of an association in the table. The default is none.</summary>
internal readonly record struct Sender(int Value)
{
    public int Association => Value >> 1;

    public int Side => Value & 1;

    public bool Exists => Value > 0;

    public Sender Peer => new(Value ^ 1);

    /// <summary>The trait of an association in which this side was heard.</summary>
    public AssociationTraits Heard => (AssociationTraits)(1 << Side);
}
