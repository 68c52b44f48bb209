using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Radio;
using X2Stream.Aggregate.Storage;

namespace X2Stream.Aggregate.Findings;

/// <summary>A neighbour whose HII covers so many of a cell's interfered PRBs.</summary>
internal readonly record struct Suspect(CellId Cell, int Overlap, int Flagged);

/// <summary>The HIIs of the window under review: on those PRBs, neighbours schedule UEs near the target cell.</summary>
internal sealed class Suspects
{
    private const int Most = 3;

    private readonly List<HiiHintEvent> _hints = [];
    private ILookup<CellId, HiiHintEvent>? _byTarget;

    public void Add(in HiiHintEvent hint) => _hints.Add(hint);

    /// <summary>Those that cover at least half the PRBs, the closest fit first.</summary>
    public Suspect[] Of(CellId cell, PrbMask interfered) =>
    [
        .. (_byTarget ??= _hints.ToLookup(hint => hint.Target))[cell]
            .Select(hint => new Suspect(hint.Cell, (hint.Prbs & interfered).Count, hint.Prbs.Count))
            .Where(suspect => 2 * suspect.Overlap >= interfered.Count)
            .OrderByDescending(
                suspect => (double)suspect.Overlap / (suspect.Flagged + interfered.Count - suspect.Overlap))
            .ThenBy(suspect => suspect.Cell.Code)
            .Take(Most),
    ];

    public void Clear()
    {
        _hints.Clear();
        _byTarget = null;
    }

    public void Transfer(StateTransfer state) => state.List(_hints);
}
