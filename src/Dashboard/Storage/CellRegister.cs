using System.Collections.Concurrent;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;

namespace X2Stream.Dashboard.Storage;

/// <summary>
/// Each cell's newest row of <c>cells</c>, and its neighbour list. One thread writes while others read.
/// </summary>
internal sealed class CellRegister(int maxCells)
{
    // A served cell lists at most 512 E-UTRA neighbours (maxnoofNeighbours).
    private const int MaxNeighbours = 512;

    private static readonly int
        Cell = TopologyTables.Cells.IndexOf("cell"),
        Owner = TopologyTables.Neighbours.IndexOf("cell"),
        Neighbour = TopologyTables.Neighbours.IndexOf("neighbour_cell"),
        ListedRadio = TopologyTables.Neighbours.IndexOf("radio"),
        State = TopologyTables.Neighbours.IndexOf("state");

    private static readonly int Plmns = TopologyTables.Cells.IndexOf("broadcast_plmns");

    private readonly ConcurrentDictionary<long, CellRow> _rows = [];
    private readonly ConcurrentDictionary<long, long[]> _neighbours = [];
    private readonly List<long> _list = [];
    private int _rowCount, _listCount;

    /// <summary>The rows that were refused because the register or a list was full.</summary>
    public long RefusedRows { get; private set; }

    // The Keys property would take all of the dictionary's locks.
    public IEnumerable<long> Codes => _rows.Select(row => row.Key);

    public CellRow? Find(long cell) => _rows.GetValueOrDefault(cell);

    public long[] NeighboursOf(long cell) => _neighbours.GetValueOrDefault(cell, []);

    public void AddCells(RowBatch batch)
    {
        for (int i = 0; i < batch.Count; i++)
        {
            Row row = batch[i];
            if (HasRoom(_rows, row.Slots[Cell], ref _rowCount))
            {
                _rows[row.Slots[Cell]] = new CellRow(row.Slots.ToArray(), row.Text(Plmns));
            }
        }
    }

    public void AddNeighbours(RowBatch batch)
    {
        // A cell's changes come together, so its list is replaced once for all of them.
        for (int i = 0; i < batch.Count;)
        {
            long cell = batch[i].Slots[Owner];
            _list.Clear();
            _list.AddRange(NeighboursOf(cell));
            for (; i < batch.Count && batch[i].Slots[Owner] == cell; i++)
            {
                Change(batch[i]);
            }

            if (HasRoom(_neighbours, cell, ref _listCount))
            {
                _neighbours[cell] = [.. _list];
            }
        }
    }

    private void Change(Row row)
    {
        if (row.Slots[ListedRadio] != (long)Radio.Eutra || row.IsNull(Neighbour))
        {
            return;
        }

        _list.Remove(row.Slots[Neighbour]);
        if (row.Slots[State] != (long)NeighbourState.Listed)
        {
            return;
        }

        if (_list.Count < MaxNeighbours)
        {
            _list.Add(row.Slots[Neighbour]);
        }
        else
        {
            RefusedRows++;
        }
    }

    private bool HasRoom<T>(ConcurrentDictionary<long, T> table, long cell, ref int count)
    {
        if (table.ContainsKey(cell))
        {
            return true;
        }

        if (count == maxCells)
        {
            RefusedRows++;
            return false;
        }

        count++;
        return true;
    }
}

/// <summary>A copy of a row of <c>cells</c>. The slots of its text columns mean nothing any more.</summary>
internal sealed record CellRow(long[] Slots, string? BroadcastPlmns)
{
    public long? Number(string column) =>
        Slots[TopologyTables.Cells.IndexOf(column)] is var slot and not RowBatch.Null ? slot : null;
}
