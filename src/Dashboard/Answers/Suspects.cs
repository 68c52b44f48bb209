using X2Stream.Aggregate.Tables;
using X2Stream.Dashboard.Storage;

namespace X2Stream.Dashboard.Answers;

/// <summary>
/// Chooses the neighbours to show beside a cell with high uplink overload: those whose High Interference Indication
/// covers at least half of it, as a finding asks too.
/// </summary>
internal sealed class Suspects
{
    private const int MaxSuspects = 3;
    private const double LeastOverlap = 0.5;

    private readonly Dictionary<Key, Tally> _victims, _indications;
    private readonly Dictionary<long, long[]> _neighbours;

    public Suspects(Scope scope, HashSet<long> cells, Func<long, IEnumerable<long>> neighboursOf)
    {
        _victims = scope.Sum(
            Ledger.Interference,
            key => key.Tag == (int)Indicator.UlOverloadHigh && cells.Contains(key.A) ? new Key(key.A) : null,
            withVectors: true);

        // Whoever addresses an indication to a cell is its neighbour, listed or not.
        ILookup<long, long> senders = scope
            .Sum(Ledger.Interference, key => key.Tag == (int)Indicator.UlHii && cells.Contains(key.B) ? key : null)
            .Keys.ToLookup(key => key.B, key => key.A);
        _neighbours = _victims.Where(victim => victim.Value[Ledger.FlaggedPrbMs] > 0).Select(victim => victim.Key.A)
            .ToDictionary(cell => cell, cell => neighboursOf(cell).Union(senders[cell]).Except([cell]).ToArray());

        HashSet<long> wanted = [.. _neighbours.Values.SelectMany(neighbours => neighbours)];
        Key? Sent(Key key) => key.Tag == (int)Indicator.UlHii && wanted.Contains(key.A) ? new Key(key.A) : null;
        _indications = scope.Sum(Ledger.Interference, Sent, withVectors: true);
        foreach ((Key key, Tally addressed) in scope.Sum(
            Ledger.Interference, key => Sent(key) is not null && cells.Contains(key.B) ? key : null, withVectors: true))
        {
            _indications[key with { Tag = 0 }] = addressed;
        }
    }

    public IEnumerable<long> Of(long cell) => _neighbours.GetValueOrDefault(cell, [])
        .Select(other => (Cell: other, Overlap: Overlap(_victims[new Key(cell)], IndicationOf(other, cell))))
        .Where(neighbour => neighbour.Overlap >= LeastOverlap)
        .OrderByDescending(neighbour => neighbour.Overlap).ThenBy(neighbour => neighbour.Cell)
        .Take(MaxSuspects).Select(neighbour => neighbour.Cell);

    /// <summary>
    /// The part of the victim's flagged time that lies on PRBs which the other flagged, weighed by how long it did.
    /// </summary>
    private static double Overlap(Tally victim, Tally other) =>
        victim.FlaggedMs().Zip(other.FlaggedMs(), (mine, theirs) => (double)mine * theirs).Sum()
        / Math.Max(1, other[Ledger.ObservedMs]) / victim[Ledger.FlaggedPrbMs];

    /// <summary>What the neighbour addressed to the cell; failing that, all its indications together.</summary>
    private Tally IndicationOf(long neighbour, long cell) =>
        _indications.TryGetValue(new Key(neighbour, cell), out Tally addressed)
            ? addressed
            : _indications.GetValueOrDefault(new Key(neighbour));
}
