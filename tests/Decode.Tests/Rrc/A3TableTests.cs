using X2Stream.Decode.Values;

namespace X2Stream.Decode.Tests;

public class A3TableTests
{
    private static readonly A3Setting Setting =
        new() { IsKnown = true, OffsetHalfDb = -30, HysteresisHalfDb = 30, TimeToTriggerMs = 5120 };

    [Fact]
    public void The_first_entry_of_a_carrier_holds_and_an_unlisted_cell_has_no_offset()
    {
        A3Table table = default;
        table.Add(0, Setting with { OffsetHalfDb = 0 }, []);
        table.Add(262_143, Setting, [A3Table.Cell(503, -24), A3Table.Cell(0, 24)]);
        table.Add(262_143, Setting with { OffsetHalfDb = 1 }, []);

        A3Setting plain = Setting with { HasCellOffset = true };
        Assert.Equal([0, 262_143], table.Earfcns());
        Assert.Equal(plain with { CellOffsetDb = -24 }, table.Find(RadioCell.Of(503, 262_143)));
        Assert.Equal(plain with { CellOffsetDb = 24 }, table.Find(RadioCell.Of(0, 262_143)));
        Assert.Equal(plain, table.Find(RadioCell.Of(1, 262_143)));
        Assert.Equal(default, table.Find(RadioCell.Of(1, 65_535)));
        Assert.Equal(default, table.Find(new RadioCell { HasPci = true }));
    }

    [Fact]
    public void What_has_no_room_is_unknown_and_never_wrong()
    {
        A3Table table = default;
        short[] cells = [.. Enumerable.Range(0, 32).Select(pci => A3Table.Cell(pci, 3))];
        foreach (int earfcn in (int[])[100, 200, 300])
        {
            table.Add(earfcn, Setting, cells);
        }

        Assert.Equal(3, table.Find(RadioCell.Of(23, 200)).CellOffsetDb);
        Assert.Equal(Setting, table.Find(RadioCell.Of(31, 200)));
        Assert.Equal(default, table.Find(RadioCell.Of(0, 300)));
    }
}
