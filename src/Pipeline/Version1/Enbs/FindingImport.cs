using System.Runtime.CompilerServices;
using X2Stream.Aggregate;
using X2Stream.Aggregate.Findings;
using X2Stream.Aggregate.Findings.Observing;
using X2Stream.Aggregate.Findings.Rules;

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

    /// <summary>The findings go to <paramref name="old"/>, since today another shard may judge them.</summary>
    public static FindingsState ReadFindings(Reader reader, long windowEnd, OldFindings old)
    {
        const int Listings = 7;
        var state = new FindingsState();
        old.Open.AddRange(reader.Entries<OldFindingKey, OldFinding>().Select(entry => entry.Value));
        old.Verdicts.AddRange(reader.Array<OldVerdict>().Select(verdict => (windowEnd, verdict)));
        old.Hints.AddRange(reader.Array<OldHiiHint>().Select(hint => (windowEnd, hint)));
        foreach ((Words2 pair, byte facts) in reader.Entries<Words2, byte>())
        {
            state.Listings.GetOrAdd(new(new(pair.A), new(pair.B))) = facts & Listings;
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
}
