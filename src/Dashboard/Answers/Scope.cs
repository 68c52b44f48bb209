using System.Runtime.InteropServices;
using X2Stream.Aggregate.Storage;
using X2Stream.Dashboard.Storage;

namespace X2Stream.Dashboard.Answers;

/// <summary>A stretch of a snapshot, and the sums over it from which every answer is made.</summary>
internal sealed class Scope
{
    private readonly FrozenStep[] _steps;

    /// <summary>Takes the steps that overlap the range; a missing end is open.</summary>
    public Scope(Snapshot snapshot, long? fromUs = null, long? toUs = null)
    {
        Snapshot = snapshot;
        FromUs = fromUs is { } from ? StepStore.Floor(from, snapshot.StepUs) : long.MinValue;
        ToUs = toUs is { } to ? StepStore.Floor(to + snapshot.StepUs - 1, snapshot.StepUs) : long.MaxValue;
        _steps = Array.FindAll(snapshot.Steps, step => Holds(step.StartUs));
    }

    /// <summary>Gives the key under which an entry is summed, or null to pass it over.</summary>
    public delegate Key? Selector(Key key);

    public Snapshot Snapshot { get; }

    public long FromUs { get; }

    public long ToUs { get; }

    /// <summary>Whether rankings keep their steps apart, as a report needs in order to offer a time range.</summary>
    public bool RankingsByStep { get; init; }

    /// <summary>
    /// The findings that were open at some time in the range: open ones first, then the gravest and newest.
    /// </summary>
    public IEnumerable<Finding> Findings => Snapshot.Findings
        .Where(finding => finding.OpenedUs <= ToUs && (finding.ClosedUs ?? long.MaxValue) > FromUs)
        .OrderBy(finding => finding.ClosedUs <= ToUs)
        .ThenByDescending(finding => finding.Severity)
        .ThenByDescending(finding => finding.OpenedUs)
        .ThenBy(finding => finding.Id);

    public bool Holds(long timeUs) => FromUs <= timeUs && timeUs < ToUs;

    public Dictionary<Key, Tally> Sum(Ledger ledger, Selector select, bool withVectors = false)
    {
        Dictionary<Key, Tally> sums = [];
        foreach (FrozenStep step in _steps)
        {
            foreach (ReadOnlyMemory<byte> chunk in step.Chunks[ledger.Number])
            {
                for (var entry = new EntryReader(chunk.Span); entry.Next(out Key key);)
                {
                    if (select(key) is { } chosen)
                    {
                        CollectionsMarshal.GetValueRefOrAddDefault(sums, chosen, out _)
                            .Add(ledger, ref entry, withVectors);
                    }
                }
            }
        }

        return sums;
    }

    /// <summary>
    /// The keys of a ledger of attempts that did not complete them all. Every refresh of the overview walks all the
    /// relations of its range, so this keeps far less of each than <see cref="Sum"/> does.
    /// </summary>
    public List<(Key Key, long Attempts, long Completed)> Failing(Ledger ledger)
    {
        var sums = new FlatMap<(long A, long B), (long Attempts, long Completed)>();
        foreach (ReadOnlyMemory<byte> chunk in _steps.SelectMany(step => step.Chunks[ledger.Number]))
        {
            for (var entry = new EntryReader(chunk.Span); entry.Next(out Key key);)
            {
                ref (long Attempts, long Completed) sum = ref sums.GetOrAdd((key.A, key.B));
                sum.Attempts += entry.Number();
                entry.Number(); // Those prepared
                sum.Completed += entry.Number();
            }
        }

        List<(Key, long, long)> failing = [];
        foreach (ref var sum in sums)
        {
            if (sum.Value.Completed < sum.Value.Attempts)
            {
                failing.Add((new Key(sum.Key.A, sum.Key.B), sum.Value.Attempts, sum.Value.Completed));
            }
        }

        return failing;
    }

    /// <summary>The series of a ranking: one point for the whole range, unless <see cref="RankingsByStep"/>.</summary>
    public Dictionary<Key, Series> Ranked(Ledger ledger, Selector select, bool withVectors = false) =>
        Collect(ledger, select, withVectors, RankingsByStep);

    public Dictionary<Key, Series> ByStep(Ledger ledger, Selector select) =>
        Collect(ledger, select, withVectors: true, byStep: true);

    private Dictionary<Key, Series> Collect(Ledger ledger, Selector select, bool withVectors, bool byStep)
    {
        Dictionary<Key, Series> all = [];
        foreach (FrozenStep step in _steps)
        {
            long startUs = StepStore.Floor((byStep ? step : _steps[0]).StartUs, Snapshot.StepUs);
            foreach (ReadOnlyMemory<byte> chunk in step.Chunks[ledger.Number])
            {
                for (var entry = new EntryReader(chunk.Span); entry.Next(out Key key);)
                {
                    if (select(key) is { } chosen)
                    {
                        ref Series? series = ref CollectionsMarshal.GetValueRefOrAddDefault(all, chosen, out _);
                        (series ??= new Series(ledger)).At(startUs).Add(ledger, ref entry, withVectors);
                    }
                }
            }
        }

        return all;
    }
}

/// <summary>The tallies of one key, in the order of time.</summary>
internal sealed class Series(Ledger ledger)
{
    public Ledger Ledger { get; } = ledger;

    public List<(long StartUs, Tally Tally)> Points { get; } = new(1);

    public ref Tally At(long startUs)
    {
        if (Points.Count == 0 || Points[^1].StartUs != startUs)
        {
            Points.Add((startUs, default));
        }

        return ref CollectionsMarshal.AsSpan(Points)[^1].Tally;
    }
}
