using System.Text;
using X2Stream.Aggregate.Topology;
using X2Stream.Pipeline.Inventories;

namespace X2Stream.Pipeline.Tests;

public sealed class InventoryFileTests : IDisposable
{
    private const string Plain = "cell,name,latitude,longitude,pci,earfcn\n001-01-105217,Süd 1,48.5,-11.25,7,1300\n";

    private readonly TempFolder _folder = new();
    private readonly List<string> _warnings = [];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(Plain)]
    [InlineData("sep=:\r\nECGI:Cell Name:Lat:Lon:PCI:DL EARFCN\r\n001-01-105217:Süd 1:48.5:-11.25:7:1300\r\n")]
    [InlineData("Cells, May;;\n\n;MCC;MNC;ECI;NAME;LAT;LNG;PCI;EARFCN\n;;;\n"
        + ";1;1;105.217;Süd 1;48,5;−11,25;7,0;1.300\n")]
    [InlineData("plmn\teNB ID\tLocal Cell ID\tname\tlat\tlong\tpci\tearfcn\r"
        + "101\t411\t1\tSüd 1\t48.5\t-11.25\t7\t1 300")]
    [InlineData("plmn|enb|cell id|cell|lat|lon|pci|earfcn\n001-01|411|105217|Süd 1|48°30'N|11°15'0\"W|7|1300")]
    [InlineData("mcc,mnc,cell,name,Lat (°),lon,pci,EARFCN (UL),EARFCN (DL)\n"
        + "'001,=\"01\",0x19B01,\"Süd\n1\",\"48,5\",-11.25,7,19300,1.300E+03")]
    [InlineData("enb,sector,name,lat,lon,pci,earfcn,,\n# north\n"
        + "001-01-411,1, \"Süd 1\" ,48.5,-11.25,7,\"1,300.00\",,\n")]
    [InlineData("cell,name,lat,lon,pci,earfcn\n001-01-105217,Süd 1,４８．５,(11.25),7,1300")]
    public void Every_spelling_gives_the_same_cell(string text)
    {
        Assert.Equal("001-01-105217 Süd 1 48.5 -11.25 7 1300", Show(Assert.Single(Read(text).Cells)));
        Assert.Empty(_warnings);
    }

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-32", true)]
    public void Unicode_is_recognised(string name, bool marked)
    {
        byte[] bytes = Encoding.GetEncoding(name).GetBytes((marked ? "\uFEFF" : "") + Plain);
        Assert.Equal("Süd 1", Assert.Single(Read(bytes).Cells).Name);
        Assert.Empty(_warnings);
    }

    [Fact]
    public void A_code_page_is_named_or_else_guessed_aloud()
    {
        byte[] bytes = Encoding.Latin1.GetBytes(Plain);
        Assert.Equal("Sьd 1", Assert.Single(Read(bytes, "windows-1251").Cells).Name);
        Assert.Empty(_warnings);
        Assert.Equal("Süd 1", Assert.Single(Read(bytes).Cells).Name);
        Assert.Contains("line 2 is not UTF-8", Assert.Single(_warnings));
        Assert.Throws<InvalidDataException>(() => Read(bytes, "no-such"));
    }

    [Theory]
    [InlineData("310,410,411,1,", "310-410-105217", 0)]
    [InlineData("310,10,411,1,", "310-010-105217", 1)]
    [InlineData("262,2,411,1,macro", "262-02-105217", 0)]
    [InlineData("1,001,3,1000,18", "001-001-4072", 0)]
    [InlineData("1,1,3,1,21 bits", "001-01-385", 0)]
    [InlineData("1,1,77,0,28", "001-01-77", 0)]
    public void The_parts_make_the_cell(string row, string cell, int warnings)
    {
        Inventory inventory = Read($"mcc,mnc,enb_id,local_cell_id,enb_id_bits\n{row}");
        Assert.Equal(cell, Assert.Single(inventory.Cells).Cell.ToString());
        Assert.Equal(warnings, _warnings.Count);
    }

    [Theory]
    [InlineData("1,1,1.05E+05,a,,,", 2, "line 3, column 'eci': '1.05E+05' is no ECI")]
    [InlineData("1,1,411.000,a,,,", 2, "'411.000' is no ECI")]
    [InlineData("1,1,268435456,a,,,", 2, "from 0 to 268435455")]
    [InlineData("1,,5,a,,,", 2, "column 'mnc': '' is no MNC")]
    [InlineData("1,1,5,\"a,,,", 2, "line 3 opens a quote")]
    [InlineData("1,1,5,a,48,5,11,2,7", 2, "line 3 has 9 values under 7")]
    [InlineData("1,1,1,a,,,", 2, "line 3 repeats the cell 001-01-1 of line 2 with other values")]
    [InlineData("1,1,5,a,91,11,", 3, "'91' is no latitude")]
    [InlineData("1,1,5,a,48E,11,", 3, "'48E' is no latitude")]
    [InlineData("1,1,5,a,48,,", 3, "half a position")]
    [InlineData("1,1,5,a,,,504", 3, "'504' is no PCI")]
    public void A_wrong_row_is_named_and_costs_no_other(string row, int cells, string warning)
    {
        Inventory inventory = Read($"mcc,mnc,eci,name,lat,lon,pci\n1,1,1,first,,,n/a\n{row}\n1,1,2,\"last\",,,");
        Assert.Equal(cells, inventory.Cells.Count);
        Assert.Equal(["first", "last"], inventory.Cells.Select(cell => cell.Name).Where(name => name != "a"));
        Assert.Contains(warning, Assert.Single(_warnings));
    }

    [Theory]
    [InlineData(18, 20)]
    [InlineData(21, 20)]
    public void Overlapping_eNB_IDs_are_named(int first, int second)
    {
        Inventory inventory = Read($"cell,id bits\n001-01-1025,{first}\n001-01-1026,{second}\n001-01-9000,28");
        Assert.Equal([first, null, 28], inventory.Cells.Select(cell => cell.EnbIdBits));
        Assert.Contains($"overlaps the {first}-bit ID of line 2", Assert.Single(_warnings));
    }

    [Theory]
    [InlineData("", "no header row")]
    [InlineData("001-01-1,a\n", "no header row")]
    [InlineData("cell,name\n", "no row under its header")]
    [InlineData("cell,name\nHarbour,a\n", "Write MCC-MNC-ECI")]
    [InlineData("PK\u0003\u0004", "workbook")]
    public void A_useless_file_is_refused(string text, string reason) =>
        Assert.Contains(reason, Assert.Throws<InvalidDataException>(() => Read(text)).Message);

    [Theory]
    [InlineData("EUtranCellFDDId,eNBId,cellId,physicalLayerCellIdGroup,physicalLayerSubCellId,earfcndl", "2,1")]
    [InlineData("name,lnBtsId,lcrId,phyCellId,earfcnDL", "7")]
    [InlineData("Cell Name,eNodeB ID,Cell ID,Physical cell ID,DlEarfcn", "7")]
    public void Vendors_sheets_are_read_as_text_or_workbook_and_take_the_traffics_PLMN(string header, string pci)
    {
        string sheet = $"{header}\nSüd 1,411,1,{pci},1300";
        Assert.True(CellId.TryParse("310-410-105217", out CellId cell));

        Assert.All(
            [Read(sheet), Read(Sheets.Workbook("Export of May", sheet))],
            inventory => Assert.Equal("310-410-105217 Süd 1   7 1300", Show(inventory.Find(cell))));
        Assert.Empty(_warnings);
    }

    [Fact]
    public void Flags_name_the_PLMN_and_any_other_column()
    {
        File.WriteAllText(_folder["cells.csv"], "Knoten;Zelle;Azimuth;Site;Gebiet;Vendor\n411;1;-30;Hill;Ost;Acme");
        InventoryCell cell = Assert.Single(InventoryFile.Read(
            _folder["cells.csv"], _warnings.Add, null,
            InventoryColumnMap.Parse(["enb_id=Knoten", "local_cell_id=Zelle", "region=Gebiet"]),
            PlmnText.Parse("001-01")).Cells);

        Assert.Equal(
            ("001-01-105217", 330.0, "Hill", "Ost", "Acme"),
            ($"{cell.Cell}", cell.Azimuth, cell.Site, cell.Region, cell.Vendor));
    }

    [Fact]
    public void A_damaged_workbook_is_refused() => Assert.Contains(
        "damaged", Assert.Throws<InvalidDataException>(() => Read(Sheets.Workbook(Plain)[..^30])).Message);

    [Fact]
    public void Warnings_are_bounded()
    {
        Read(Plain + string.Concat(Enumerable.Repeat("wrong\n", 130)));
        Assert.Equal(101, _warnings.Count);
        Assert.Contains("30 more problems", _warnings[^1]);
    }

    [Fact]
    public void No_mix_of_columns_and_values_crashes()
    {
        string[] titles = "ecgi cell cid eci lcid enb plmn mcc mnc name lat lon pci earfcn idbits".Split(' ');
        string[] values = ["", "0", "1", "0001", "310", "28", "1-1-1", "001-01", "\"", "=\"", "1e400", "0x", "'"];
        var random = new Random(1);
        for (int round = 0; round < 500; round++)
        {
            random.Shuffle(titles);
            int width = random.Next(1, 8);
            _warnings.Clear();
            string row = string.Join(',', random.GetItems(values, width).Append("1"));
            Exception error = Record.Exception(() => Read($"{string.Join(',', titles[..(width + 1)])}\n{row}"));
            Assert.True(error is null or InvalidDataException, $"{row}: {error}");
        }
    }

    private static string Show(InventoryCell c) => $"{c.Cell} {c.Name} {c.Latitude} {c.Longitude} {c.Pci} {c.Earfcn}";

    private Inventory Read(string text) => Read(Encoding.UTF8.GetBytes(text));

    private Inventory Read(byte[] bytes, string encoding = null)
    {
        File.WriteAllBytes(_folder["cells.csv"], bytes);
        return InventoryFile.Read(_folder["cells.csv"], _warnings.Add, encoding);
    }
}
