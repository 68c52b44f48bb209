using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Aggregate.Findings;

/// <summary>What makes two verdicts speak of the same fault.</summary>
internal readonly record struct FindingKey(long Kind, CellId Cell, CellId Other, long Subject)
{
    public static FindingKey Of(in VerdictEvent verdict)
    {
        (CellId cell, CellId other) = verdict.Finding switch
        {
            FindingKind.PingPong or FindingKind.PciCollision when verdict.Other.Code < verdict.Cell.Code =>
                (verdict.Other, verdict.Cell),
            FindingKind.TooEarly or FindingKind.WrongCell or FindingKind.PciConfusion
                or FindingKind.UplinkInterference => (verdict.Cell, default),
            _ => (verdict.Cell, verdict.Other),
        };
        return new FindingKey((long)verdict.Finding, cell, other, verdict.Subject);
    }
}
