using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Findings;

/// <summary>Watches each cell for handovers that are reported as too early or to the wrong cell.</summary>
internal sealed class CellTrends(Admissions admissions, Verdicts verdicts)
{
    private const int Limit = 1_000_000, FewestReports = 8, ReportsWhenRecovered = 2;
    private const double HighShare = 0.01;

    private readonly FlatMap<CellId, Trend> _trends = new();
    private readonly Admission _reported = admissions.ForTable(
        Counter.TrendLimit, freeSize: 50_000, quota: 256, Limit, entryBytes: 100);
    private Trend _unkept;

    public bool IsEmpty => _trends.Count == 0;

    public void Expect(CellId cell, Lookahead step) => _trends.Expect(cell, step);

    public void AddAttempts(CellId source, int attempts) => TrendOf(source).Attempts.Add(attempts);

    public void AddReport(CellId source, CellId target, MobilityFailureKind kind, Origin origin)
    {
        if (kind is MobilityFailureKind.TooEarly or MobilityFailureKind.WrongCell
            && _reported.TryEnter(_trends, source, origin, out int entry))
        {
            ref Trend trend = ref _trends[entry].Value;
            (kind == MobilityFailureKind.TooEarly ? ref trend.TooEarly : ref trend.WrongCell).Add(target);
        }
    }

    public void Review(in Window window)
    {
        _reported.NextWindow(_trends.Count);
        foreach (ref var entry in _trends)
        {
            ref Trend trend = ref entry.Value;
            int attempts = trend.Attempts.Sum();
            int reports = Review(window, entry.Key, FindingKind.TooEarly, ref trend.TooEarly, attempts)
                + Review(window, entry.Key, FindingKind.WrongCell, ref trend.WrongCell, attempts);
            trend.Attempts.Shift();
            if (attempts + reports == 0)
            {
                _trends.Remove(entry.Key);
            }
        }
    }

    public void Transfer(StateTransfer state) => _trends.Transfer(state);

    private ref Trend TrendOf(CellId cell)
    {
        if (_trends.Count < Limit || _trends.Find(cell) >= 0)
        {
            return ref _trends.GetOrAdd(cell);
        }

        admissions.Counters[Counter.TrendLimit]++;
        return ref _unkept;
    }

    private int Review(in Window window, CellId cell, FindingKind kind, ref Reports reports, int attempts)
    {
        int count = reports.Counts.Sum();
        if (!reports.IsOpen && count >= FewestReports && Confidence.Lower(count, Math.Max(count, attempts)) > HighShare)
        {
            reports.IsOpen = true;
            verdicts.Send(window, new VerdictEvent
            {
                Begins = true,
                Finding = kind,
                Cell = cell,
                Other = reports.UsualTarget,
                Count = count,
                Total = attempts,
                Span = verdicts.SpanOf(Horizon.Periods),
            });
        }
        else if (reports.IsOpen && (count <= ReportsWhenRecovered || count < attempts * HighShare / 2))
        {
            reports.IsOpen = false;
            verdicts.End(window, kind, cell);
        }

        reports.Counts.Shift();
        return count;
    }

    private struct Trend
    {
        public Horizon Attempts;
        public Reports TooEarly, WrongCell;
    }

    private struct Reports
    {
        public Horizon Counts;
        public CellId UsualTarget;
        public bool IsOpen;
        private int _lead;

        /// <summary>A majority vote, whose lead is capped so that it follows a change.</summary>
        public void Add(CellId target)
        {
            Counts.Add(1);
            UsualTarget = _lead == 0 ? target : UsualTarget;
            _lead = Math.Min(FewestReports, _lead + (target == UsualTarget ? 1 : -1));
        }
    }
}
