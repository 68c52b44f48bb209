using System.Runtime.CompilerServices;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Mobility;
using X2Stream.Aggregate.Protocol;
using X2Stream.Aggregate.Radio;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Topology;

namespace X2Stream.Pipeline.Version1.Enbs;

internal readonly record struct Words2(long A, long B);

internal readonly record struct Words3(long A, long B, long C);

internal readonly record struct OldPeer(long Declared, long Cell)
{
    public Peer Convert() => new(new(Declared), new(Cell));
}

internal readonly record struct OldMask(ulong Low, ulong High)
{
    public PrbMask Convert() => new(Low, High);
}

internal readonly record struct OldConfiguration(
    InlineArray6<uint> Plmns, int Pci, int DownlinkArfcn, int UplinkArfcn, int Tac, short DownlinkPrbs,
    short UplinkPrbs,
    short SubcarrierKhz, Duplex Duplex, byte PlmnCount)
{
    public CellConfiguration Convert()
    {
        CellConfiguration radio = CellConfiguration.Unknown with
        {
            Pci = Pci,
            DownlinkArfcn = DownlinkArfcn,
            UplinkArfcn = UplinkArfcn,
            Tac = Tac,
            DownlinkPrbs = DownlinkPrbs,
            UplinkPrbs = UplinkPrbs,
            SubcarrierKhz = SubcarrierKhz,
            Duplex = Duplex,
            PlmnCount = PlmnCount,
        };
        InlineArray6<uint> plmns = Plmns;
        for (int i = 0; i < PlmnCount; i++)
        {
            radio.Plmns[i] = new Plmn(plmns[i]);
        }

        return radio;
    }
}

internal readonly record struct OldListedNeighbour(long Cell, int Pci, int Arfcn, long Route);

internal readonly record struct OldCounts(
    int Attempts, int Prepared, int Conditional, int ConditionalCompleted, int ConditionalFailed, int PingPongs,
    int PartiallyAdmitted, int Daps, InlineArray8<int> Outcomes)
{
    public KpiCounts Convert() => new()
    {
        Attempts = Attempts,
        Prepared = Prepared,
        Conditional = Conditional,
        ConditionalCompleted = ConditionalCompleted,
        ConditionalFailed = ConditionalFailed,
        PingPongs = PingPongs,
        PartiallyAdmitted = PartiallyAdmitted,
        Daps = Daps,
        Outcomes = Outcomes,
    };
}

internal readonly record struct OldKpi(OldCounts Counts, int Start, short Length, short Capacity);

internal readonly record struct OldFailureKey(
    long Source, long Target, long SourceEnb, ushort Cause, Outcome Outcome, bool Conditional)
{
    public FailureKey Convert() => new(new(new(Source), new(Target)), new(SourceEnb), new(Cause), Outcome, Conditional);
}

internal readonly record struct OldBearers(int Requested, int Admitted, int Completed);

internal readonly record struct OldProcedureCount(OldPeer Enb, long Gnb, int Messages);

internal readonly record struct OldIndicatorReport(
    OldMask Flags, long Target, HeldIndicator Indicator, byte Prbs, byte Threshold, byte HighThreshold, byte Subframes)
{
    public IndicatorReport Convert() => new()
    {
        Flags = Flags.Convert(),
        Target = new(Target),
        Indicator = Indicator,
        Prbs = Prbs,
        Threshold = Threshold,
        HighThreshold = HighThreshold,
        Subframes = Subframes,
    };
}

internal readonly record struct OldHold(
    OldIndicatorReport Report, long Since, long Expires, int ObservedMs, int Totals, int Next, byte WidestPrbs)
{
    public HeldReport Convert() => new()
    {
        Report = Report.Convert(),
        Since = Since,
        Expires = Expires,
        ObservedMs = ObservedMs,
        Totals = Totals,
        Next = Next,
        WidestPrbs = WidestPrbs,
    };
}

[InlineArray(112)]
internal struct OldTotals
{
    private int _first;

    public readonly PrbTotals Convert()
    {
        PrbTotals totals = default;
        ((ReadOnlySpan<int>)this).CopyTo(totals);
        return totals;
    }
}

internal readonly record struct OldAbs(
    long Cell, OldMask Pattern, OldMask Subset, byte PatternLength, byte SubsetLength, AbsMode Mode)
{
    public AbsPattern Convert() =>
        new(new(Cell), Pattern.Convert(), Subset.Convert(), PatternLength, SubsetLength, Mode);
}

internal readonly record struct OldHeldAbs(OldAbs Abs, long Expires)
{
    public HeldAbs Convert() => new(Abs.Convert(), Expires);
}

internal readonly record struct OldSums(long Down, long Up, int Count, byte DownMax, byte UpMax)
{
    public LoadSums Convert() => new() { Down = Down, Up = Up, Count = Count, DownMax = DownMax, UpMax = UpMax };
}

internal readonly record struct OldLoad(
    int Reports, OldSums Prb, OldSums Hardware, OldSums Transport, OldSums Capacity, OldSums AbsUsage)
{
    public CellLoad Convert() => new()
    {
        Reports = Reports,
        Prb = Prb.Convert(),
        Hardware = Hardware.Convert(),
        Transport = Transport.Convert(),
        Capacity = Capacity.Convert(),
        AbsUsage = AbsUsage.Convert(),
    };
}

internal readonly record struct OldErrorKey(
    long Link, int Message, int IeId, short Detail, ushort Cause, sbyte Criticality, ProtocolErrorKind Kind, short Side)
{
    public ErrorKey Convert() => new(Link, Message, IeId, Detail, new(Cause), Criticality, Kind, Side);
}

internal readonly record struct OldErrorCount(OldPeer Sender, long FirstTime, int Count);
