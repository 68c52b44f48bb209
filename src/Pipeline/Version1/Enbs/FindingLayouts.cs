using System.Text.Json.Nodes;
using X2Stream.Aggregate;
using X2Stream.Aggregate.Findings;
using X2Stream.Aggregate.Mobility;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Pipeline.Version1.Enbs;

/// <summary>What made two verdicts speak of the same fault.</summary>
internal readonly record struct OldFindingKey(long Kind, long Cell, long Other, long Subject);

internal readonly record struct OldHiiHint(long Cell, long Target, OldMask Prbs);

/// <summary>A detector's word that a fault has begun or ended.</summary>
internal readonly record struct OldVerdict(
    long Cell, long Other, long Enb, long OtherEnb, long Route, long Span, OldMask Prbs, long Third, int Count,
    int Total, int EarlierCount, int EarlierTotal, int Pci, int Earfcn, ushort Cause, byte Outcome,
    FindingKind Kind, bool Begins)
{
    public OldFindingKey OldKey => Kind switch
    {
        FindingKind.PingPong or FindingKind.PciCollision when Other < Cell => new((long)Kind, Other, Cell, Route),
        FindingKind.TooEarly or FindingKind.WrongCell or FindingKind.PciConfusion or FindingKind.UplinkInterference =>
            new((long)Kind, Cell, 0, Route),
        _ => new((long)Kind, Cell, Other, Route),
    };

    public FindingKey Key => new(Kind == FindingKind.SuccessRateDrop ? FindingKind.LowSuccessRate : Kind, Kind switch
    {
        FindingKind.PingPong or FindingKind.PciCollision => Subject.Pair(new(Cell), new(Other)),
        FindingKind.PciConfusion => Subject.Pair(new(Other), new(Third)),
        FindingKind.UplinkInterference => Subject.Of(new CellId(Cell)),
        FindingKind.FlappingLink => Subject.Link(new(Enb), new(OtherEnb), Route),
        _ => Subject.Of(new Relation(new(Cell), new(Other))),
    });

    /// <summary>Whose shard judges the fault today.</summary>
    public EnbGroup Judge =>
        Kind is FindingKind.UplinkInterference or FindingKind.FlappingLink ? default : Key.Subject.Group;

    public Severity Severity => Kind switch
    {
        <= FindingKind.SuccessRateDrop when Confidence.Upper(Count, Total) < 0.7 => Severity.Critical,
        FindingKind.PciCollision => Severity.Critical,
        FindingKind.PingPong or FindingKind.OneWayNeighbour => Severity.Minor,
        _ => Severity.Major,
    };

    public JsonObject Figures => Kind switch
    {
        FindingKind.LowSuccessRate or FindingKind.SuccessRateDrop => new()
        {
            ["attempts"] = Total,
            ["completed"] = Count,
            ["earlier_attempts"] = EarlierTotal,
            ["earlier_completed"] = EarlierCount,
        },
        FindingKind.PingPong => new() { ["completed"] = Total, ["ping_pongs"] = Count },
        FindingKind.TooEarly or FindingKind.WrongCell => new() { ["reports"] = Count, ["attempts"] = Total },
        FindingKind.PciCollision or FindingKind.PciConfusion => new() { ["pci"] = Pci, ["earfcn"] = Earfcn },
        FindingKind.MissingNeighbour => new() { ["attempts"] = Total - Count, ["reestablishments"] = Count },
        FindingKind.UplinkInterference => new() { ["prbs"] = Prbs.Convert().ToString() },
        _ => new() { ["span_s"] = Span / AnalysisSettings.Second },
    };
}

internal readonly record struct OldFinding(OldVerdict Verdict, long Id, long Opened, int Detectors)
{
    private string Title => $"{Labels.Of<FindingKind>()[(int)Verdict.Kind]} at "
        + (Verdict.Cell == 0 ? $"{new NodeId(Verdict.Enb)}" : $"{new CellId(Verdict.Cell)}");

    public Finding Convert() => new()
    {
        Key = Verdict.Key,
        Kind = Verdict.Kind,
        Severity = Verdict.Severity,
        Id = Id,
        Start = Opened - Verdict.Span,
        Opened = Opened,
        Cell = new(Verdict.Cell),
        OtherCell = new(Verdict.Other),
        Enb = new(Verdict.Enb),
        OtherEnb = new(Verdict.OtherEnb),
        Title = Title,
        Text = $"The rules before the upgrade found {Title}.",
        Figures = Verdict.Figures.ToJsonString(),
        IsOpen = true,
        IsInherited = true,
    };
}
