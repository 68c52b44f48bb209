using System.Runtime.CompilerServices;
using X2Stream.Aggregate;
using X2Stream.Aggregate.Findings;
using X2Stream.Aggregate.Findings.Observing;
using X2Stream.Aggregate.Findings.Rules;
using X2Stream.Aggregate.Mobility;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Pipeline.Version1.Enbs;

/// <summary>
/// The findings that were open, and what they rest on that no later message would tell again. The counts of that
/// release's last ten minutes are left out, since they are of attempts and not of UEs.
/// </summary>
internal static class FindingImport
{
    /// <summary>Reads the end of an eNB shard's state.</summary>
    public static EnbAggregatorState WithObserver(this EnbAggregatorState state, Reader reader)
    {
        ObserverState observer = state.Observer;
        reader.Entries<Words2, OldRelationTrend>();
        reader.Entries<long, InlineArray13<long>>(); // The cells' trends.
        foreach ((long cell, OldStreak streak) in reader.Entries<long, OldStreak>())
        {
            observer.Overloads.GetOrAdd(new(cell)) = streak.Convert();
        }

        reader.Entries<long, InlineArray10<long>>(); // The links' trends.
        reader.Entries<long, bool>(); // The cells that had changed.
        Array.ForEach(reader.Array<long>(), _ => reader.Array<OldVerdict>()); // Their PCI faults, which are found anew.
        foreach (CellId cell in state.Cells.Keys)
        {
            observer.ChangedCells.GetOrAdd(cell) = observer.IsActive = true;
        }

        return state;
    }

    public static FindingsState ReadFindings(Reader reader)
    {
        const int Listings = 7;
        var state = new FindingsState();
        foreach ((_, OldFinding old) in reader.Entries<InlineArray4<long>, OldFinding>())
        {
            Finding finding = old.Convert();
            if (!state.Findings.TryAdd(finding.Key, finding))
            {
                state.Findings[finding.Key].Duplicates.Add(finding);
            }
        }

        reader.Array<OldVerdict>(); // Those of the window, which had no rows yet.
        reader.Array<InlineArray4<long>>(); // Its HIIs.
        foreach ((Words2 pair, byte facts) in reader.Entries<Words2, byte>())
        {
            state.Neighbours.GetOrAdd(new(new(pair.A), new(pair.B))) = new NeighbourFacts(facts & Listings, 0);
        }

        reader.Value<bool>(); // Whether those had changed.
        return state;
    }

    [InlineArray(29)]
    private struct OldRelationTrend
    {
        private int _first;
    }

    private readonly record struct OldStreak(OldMask Prbs, long Span, long LastEnd, bool IsOpen)
    {
        public OverloadLevels Convert()
        {
            PrbMask prbs = Prbs.Convert();
            var levels = new OverloadLevels { Lasting = IsOpen ? prbs : default, Time = LastEnd };
            for (int prb = 0; prb < PrbMask.MaxPrbs; prb++)
            {
                int flaggedMs = prbs[prb] ? (int)(Span / AnalysisSettings.Millisecond) : 0;
                levels.ObservedMs[prb] = flaggedMs;
                levels.ExcessMs[prb] = flaggedMs - (flaggedMs / InterferenceObserver.Tolerance);
            }

            return levels;
        }
    }

    private readonly record struct OldVerdict(
        long Cell, long Other, long Enb, long OtherEnb, long Route, long Span, OldMask Prbs, long Third, int Count,
        int Total, int EarlierCount, int EarlierTotal, int Pci, int Earfcn, ushort Cause, byte Outcome,
        FindingKind Kind, bool Begins)
    {
        private FindingKind Rule => Kind == FindingKind.SuccessRateDrop ? FindingKind.LowSuccessRate : Kind;

        public FindingKey Key => new(Rule, Kind switch
        {
            FindingKind.PingPong or FindingKind.PciCollision => Subject.Pair(new(Cell), new(Other)),
            FindingKind.PciConfusion => Subject.Pair(new(Other), new(Third)),
            FindingKind.UplinkInterference => Subject.Of(new CellId(Cell)),
            FindingKind.FlappingLink => Subject.Link(new(Enb), new(OtherEnb), Route),
            _ => Subject.Of(new Relation(new(Cell), new(Other))),
        });

        public Severity Severity => Kind switch
        {
            <= FindingKind.SuccessRateDrop when Confidence.Upper(Count, Total) < 0.7 => Severity.Critical,
            FindingKind.PciCollision => Severity.Critical,
            FindingKind.PingPong or FindingKind.OneWayNeighbour => Severity.Minor,
            _ => Severity.Major,
        };
    }

    private readonly record struct OldFinding(OldVerdict Verdict, long Id, long Opened, int Detectors)
    {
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
            Title = $"{Labels.Of<FindingKind>()[(int)Verdict.Kind]} at "
                + (Verdict.Cell == 0 ? $"{new NodeId(Verdict.Enb)}" : $"{new CellId(Verdict.Cell)}"),
            IsOpen = true,
            IsInherited = true,
        };
    }
}
