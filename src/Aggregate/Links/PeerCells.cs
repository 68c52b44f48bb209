using X2Stream.Aggregate.Storage;

namespace X2Stream.Aggregate.Links;

/// <summary>What the link stage needs to know of a served cell. A number that is unknown is negative.</summary>
internal struct PeerCell
{
    public CellId Cell;
    public int Earfcn, Tac;
    public BroadcastPlmns Plmns;
    public byte PlmnCount;

    /// <summary>One more than the number of the side's next cell; 0 after the last.</summary>
    public int Next;
}

/// <summary>
/// The E-UTRA cells that each side of a link has told its peer of. They are lists in one pool, since a large network
/// has a million of them, which as objects would keep the garbage collector busy.
/// </summary>
internal sealed class PeerCells(MemoryGuard memory, Pool<PeerCell> stored)
{
    /// <summary>The standard's maxCellineNB.</summary>
    private const int MostCells = 256;

    private readonly Pool<PeerCell> _cells = memory.Track(stored);

    /// <summary>The default where the side has not told of the cell.</summary>
    public PeerCell Find(in Link link, int side, CellId cell)
    {
        for (int next = link.FirstCell[side]; next != 0; next = _cells[next - 1].Next)
        {
            if (_cells[next - 1].Cell == cell)
            {
                return _cells[next - 1];
            }
        }

        return default;
    }

    /// <summary>None unless the side has exactly one.</summary>
    public CellId OnlyCell(in Link link, int side) =>
        link.FirstCell[side] is > 0 and var first && _cells[first - 1].Next == 0 ? _cells[first - 1].Cell : default;

    /// <summary>False where there is no room for the cell.</summary>
    public bool TryApply(ref Link link, int side, in CellEntry change)
    {
        ref int place = ref link.FirstCell[side];
        int before = 0;
        for (; place != 0 && _cells[place - 1].Cell != change.Cell; before++)
        {
            place = ref _cells[place - 1].Next;
        }

        if (change.Change == CellChange.Deleted)
        {
            Remove(ref place);
        }
        else if (place == 0 && before < MostCells)
        {
            if (!memory.Admits(_cells, link.Origin, Counter.CellLimit))
            {
                return false;
            }

            place = 1 + _cells.Add();
            Describe(ref _cells[place - 1], change);
        }
        else if (place != 0 && change.Change != CellChange.Activated)
        {
            Describe(ref _cells[place - 1], change);
        }

        return true;
    }

    public void Clear(ref Link link, int side)
    {
        while (link.FirstCell[side] != 0)
        {
            Remove(ref link.FirstCell[side]);
        }
    }

    private static void Describe(ref PeerCell cell, in CellEntry change)
    {
        CellConfiguration radio =
            change.Change == CellChange.Activated ? CellConfiguration.Unknown : change.Configuration;
        (cell.Cell, cell.Earfcn, cell.Tac) = (change.Cell, radio.DownlinkArfcn, radio.Tac);
        (cell.Plmns, cell.PlmnCount) = (radio.Plmns, radio.PlmnCount);
    }

    private void Remove(ref int place)
    {
        if (place - 1 is >= 0 and var number)
        {
            place = _cells[number].Next;
            _cells.Free(number);
        }
    }
}
