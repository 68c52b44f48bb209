using System.Runtime.CompilerServices;

namespace X2Stream.Decode.Values;

/// <summary>The QCI of each E-RAB ID.</summary>
[InlineArray(Length)]
internal struct QciByBearer
{
    public const int Length = 16;
    private byte _first;
}

/// <summary>
/// What a HANDOVER REQUEST (9.1.1.1) says. The open attempt and its event hold it whole, so a field that is added here
/// reaches the row, the checkpoint and Kafka. Its default must mean "not sent".
/// </summary>
internal struct HandoverRequestInfo
{
    public CellId Target;

    /// <summary>The first two cells of the UE's history.</summary>
    public CellId LastCell, CellBefore;
    public QciByBearer Qcis;
    public RadioCell SourceRadio;

    /// <summary>The UE's aggregate maximum bit rate, in bit/s. The two are never both zero (9.2.12).</summary>
    public long DownlinkAmbr, UplinkAmbr;
    public uint S1apId;

    /// <summary>That of the Handover Restriction List.</summary>
    public Plmn? ServingPlmn;

    /// <summary>The stay in the last cell, in tenths of a second.</summary>
    public int Stay;
    public Cause Cause;

    /// <summary>A bit for each E-RAB ID.</summary>
    public ushort Bearers;
    public ushort BearerCount, EncryptionAlgorithms, IntegrityAlgorithms;

    /// <summary>The E-RABs for which the source proposes to forward downlink data.</summary>
    public ushort ForwardedCount;
    public bool IsConditional, AsksDaps, ActivatesTrace;

    /// <summary>A conditional request takes the place of an earlier one.</summary>
    public bool Replaces;
}
