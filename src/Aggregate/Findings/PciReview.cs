using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Topology;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Findings;

/// <summary>Looks through changed neighbour lists for a PCI that stands twice on one carrier.</summary>
internal sealed class PciReview(Counters counters, Verdicts verdicts)
{
    private const int MostOpen = 10_000;

    private readonly FlatMap<CellId, bool> _changed = new();
    private readonly Dictionary<CellId, List<VerdictEvent>> _open = [];
    private readonly Dictionary<long, CellId> _byCarrierPci = [];
    private readonly Dictionary<FindingKey, VerdictEvent> _faults = [];
    private int _openCount;

    public bool IsEmpty => _changed.Count == 0;

    public void Changed(CellId cell) => _changed.GetOrAdd(cell);

    public void Review(in Window window, CellRegistry cells)
    {
        foreach (ref var entry in _changed)
        {
            FindFaults(cells.Find(entry.Key)!);
            _open.Remove(entry.Key, out List<VerdictEvent>? open);
            _openCount -= open?.Count ?? 0;
            KeepWithinLimit(open);
            _openCount += _faults.Count;
            if (_faults.Count > 0)
            {
                _open[entry.Key] = [.. _faults.Values];
            }

            foreach (VerdictEvent known in open ?? [])
            {
                if (!_faults.Remove(FindingKey.Of(known)))
                {
                    verdicts.Send(window, known with { Begins = false });
                }
            }

            foreach (VerdictEvent fault in _faults.Values)
            {
                verdicts.Send(window, fault);
            }
        }

        _changed.Clear();
    }

    public void Transfer(StateTransfer state)
    {
        _changed.Transfer(state);
        state.Objects(_open, state.List);
        _openCount = _open.Values.Sum(open => open.Count);
    }

    private static long CarrierPci(int earfcn, int pci) => ((long)earfcn << 32) | (uint)pci;

    /// <summary>Where there is no room for all of a cell's faults, only those that are open already stay.</summary>
    private void KeepWithinLimit(List<VerdictEvent>? open)
    {
        if (_openCount + _faults.Count > MostOpen)
        {
            VerdictEvent[] staying = [.. open?.Where(known => _faults.ContainsKey(FindingKey.Of(known))) ?? []];
            counters[Counter.TrendLimit] += _faults.Count - staying.Length;
            _faults.Clear();
            Array.ForEach(staying, known => Add(known));
        }
    }

    private void FindFaults(ServedCell cell)
    {
        _faults.Clear();
        _byCarrierPci.Clear();
        if (cell.Id.IsNr || cell.State != CellState.Active)
        {
            return;
        }

        foreach ((CellId other, int pci, int earfcn, _) in cell.Neighbours)
        {
            if (other.IsNr || other == cell.Id)
            {
                continue;
            }

            long subject = CarrierPci(earfcn, pci);
            var fault = new VerdictEvent { Begins = true, Cell = cell.Id, Other = other, Pci = pci, Earfcn = earfcn };
            if (cell.IsConfigured && subject == CarrierPci(cell.Configuration.DownlinkArfcn, cell.Configuration.Pci))
            {
                Add(fault with { Finding = FindingKind.PciCollision });
            }
            else if (!_byCarrierPci.TryAdd(subject, other))
            {
                Add(fault with
                {
                    Finding = FindingKind.PciConfusion,
                    Subject = subject,
                    Other = _byCarrierPci[subject],
                    Third = other,
                });
            }
        }
    }

    private void Add(in VerdictEvent fault) => _faults.TryAdd(FindingKey.Of(fault), fault);
}
