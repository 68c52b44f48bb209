using System.Text;
using X2Stream.Cli.Decoding;
using X2Stream.Pipeline.Inventories;
using X2Stream.Pipeline.Tests;

namespace X2Stream.Fuzz;

/// <summary>The readers of what people type and paste.</summary>
internal static class TextTargets
{
    private const string Sheet = "EUtranCellFDDId,eNBId,cellId,pci,lat,lon,azimuth\nNorth,411,1,7,48.5,-11.25,120";

    private static readonly string SheetPath = Path.Combine(Path.GetTempPath(), $"x2stream-fuzz-{Guid.NewGuid()}");

    public static IEnumerable<byte[]> InventorySeeds() =>
    [
        Encoding.UTF8.GetBytes(Sheet), Sheets.Workbook(Sheet),
        [.. "sep=;\nTitle\nMCC;MNC;ECI;Lat;enb id bits\n'001;=\"01\";0x19B01;48°30'N;21\n1;1;1.300;\"4,5\";20"u8],
        [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes("cell\tname\r\n001-01-105217\tSüd")],
    ];

    public static IEnumerable<byte[]> HexSeeds() => ((string[])
    [
        "0005400f000002000a0002\n0005000900020006\n",
        "0000   00 05 40 0f 00 00 02 00 0a 00 02 00 05 00 09 00   ..@.............\n0010   02 00 06   ...\n",
        "00000000: 0005 400f  ..@.\n00000004: 0000\n", "0000000 0500 0f40 0000\n*\n0000020\n",
        "static const unsigned char pkt1[3] = {\n0x00, 0x05, /* .. */\n0x40\n};\n\"\\x00\\x05\" \\\n",
    ]).Select(Encoding.UTF8.GetBytes);

    public static void ReadInventory(byte[] input)
    {
        try
        {
            File.WriteAllBytes(SheetPath, input);
            InventoryFile.Read(SheetPath, _ => { });
        }
        catch (InvalidDataException)
        {
            // The one way in which a file may be refused.
        }
        finally
        {
            File.Delete(SheetPath);
        }
    }

    public static void ReadHex(byte[] input)
    {
        using IEnumerator<string> lines = Encoding.UTF8.GetString(input).Split('\n').AsEnumerable().GetEnumerator();
        for (var messages = new HexMessages(lines); messages.Next() is not null;)
        {
        }
    }
}
