using X2Stream.Cli.Decoding;
using X2Stream.Decode;

namespace X2Stream.Cli.Tests;

public class DecodeHexTests
{
    private static readonly byte[][] Pdus =
        [Pdu(zeros: 70), Convert.FromHexString("000700080000010005400164"), Pdu(zeros: 17_000)];

    [Theory]
    [InlineData("000aFF", "000AFF")]
    [InlineData("  00 0a\tff ", "000AFF")]
    [InlineData("00:0a:ff", "000AFF")]
    [InlineData("00-0A-FF", "000AFF")]
    [InlineData("0x000aff", "000AFF")]
    [InlineData("0x000x0a0Xff", "000AFF")]
    [InlineData("{ 0x0, 0xa, 0xff }; // a C array", "000AFF")]
    [InlineData("\"\\x00\\x0a\\xff\"", "000AFF")]
    [InlineData("\uFEFF000a\u00A0ff # a comment", "000AFF")]
    [InlineData("# 00", "")]
    [InlineData("", "")]
    public void Hex_is_read_as_it_is_pasted(string line, string expected) =>
        Assert.Equal(expected, string.Concat(Read(line)));

    [Theory]
    [InlineData("00 0g", "not hex at column 5")]
    [InlineData("0x", "not hex at column 3")]
    [InlineData("000", "an odd number of hex digits from column 1")]
    [InlineData("00 7 0", "an odd number of hex digits from column 4")]
    public void A_bad_line_names_its_column(string line, string error) => Assert.Equal([error], Read(line));

    [Theory]
    [InlineData("xxd")]
    [InlineData("xxd -g1 -c 7")]
    [InlineData("xxd -p")]
    [InlineData("xxd -i")]
    [InlineData("od")]
    [InlineData("od -b")]
    [InlineData("od -x")]
    [InlineData("od -Ax -tx1z")]
    [InlineData("od -Ad -tx4")]
    [InlineData("od -An -tx1 -v")]
    [InlineData("hexdump")]
    [InlineData("hexdump -C")]
    public void What_a_tool_prints_is_one_message(string command)
    {
        using var folder = new TempFolder();
        string[] words = command.Split(' ');
        string text = string.Concat(Pdus.Select(pdu =>
        {
            File.WriteAllBytes(folder["pdu"], pdu);
            return Outside.Run(Outside.Program(words[0]), [.. words[1..], folder["pdu"]]).Output;
        }));

        Assert.Equal(Pdus.Select(Convert.ToHexString), Read(text));
    }

    [Fact]
    public void Wiresharks_copies_are_one_message_each()
    {
        Func<int, byte[], string>[] rows =
        [
            (at, row) => $"{at:x4}   {Spaced(row),-47}   {Text(row)}",
            (at, row) => $"{at:x4}  {Spaced(row),-47}  {Text(row)}",
            (at, row) => $"{at:x4}   {Spaced(row)}",
            (at, row) => $"\t0x{at:x4}:  {string.Join(' ', row.Chunk(2).Select(Convert.ToHexString)),-39}  {Text(row)}",
            (at, row) => (at == 0 ? "/* Frame */\nstatic const unsigned char pkt1[9] = {\n" : "")
                + $"{string.Concat(row.Select(value => $"0x{value:x2}, "))}/* {Text(row)} */",
            (at, row) => $"\"{string.Concat(row.Select(value => $"\\x{value:x2}"))}\" \\",
        ];

        Assert.All(rows, write => Assert.Equal(Pdus.Select(Convert.ToHexString), Read(string.Join(
            '\n', Pdus.SelectMany(pdu => pdu.Chunk(16).Select((row, i) => write(16 * i, row)))))));
    }

    [Fact]
    public void A_pdu_may_be_wrapped_at_any_column()
    {
        for (int width = 1; width < 90; width++)
        {
            IEnumerable<string> lines = Pdus.SelectMany(pdu => Convert.ToHexString(pdu).Chunk(width))
                .Select(line => new string(line));
            Assert.Equal(Pdus.Select(Convert.ToHexString), Read(string.Join('\n', lines)));
        }
    }

    [Fact]
    public void Cut_pdus_on_lines_of_their_own_stay_apart()
    {
        string whole = Convert.ToHexString(Pdus[0]);
        string[] lines = [.. Enumerable.Range(1, whole.Length / 2).Select(bytes => whole[..(2 * bytes)])];

        Assert.Equal(lines, Read(string.Join('\n', lines)));
    }

    [Fact]
    public void A_paste_that_lacks_a_line_is_one_bad_message()
    {
        string[] wrapped = [.. Pdus[0].Chunk(16).Select(Convert.ToHexString)];
        string[] dump = [.. Pdus[0].Chunk(16).Select((row, i) => $"{16 * i:x4}   {Spaced(row)}")];

        Assert.Single(Read(string.Join('\n', wrapped.Where((_, i) => i != 2))));
        Assert.Contains("offset", Assert.Single(Read(string.Join('\n', dump.Where((_, i) => i != 2)))));
    }

    [Fact]
    public void No_mix_of_lines_crashes_the_reader()
    {
        string[] pieces =
            ["0000", "0000000", "0010", "ffffffff", "00", "777777", "c4", "0x", " ", "  ", ": ", "\n", "\n*\n", "-",
                "/*"];
        var random = new Random(1);
        for (int round = 0; round < 5000; round++)
        {
            string text = string.Concat(random.GetItems(pieces, 20));
            Assert.True(Read(text).Count <= text.Split('\n').Length, text);
        }
    }

    /// <summary>Its text looks like hex, and its zeros fill rows that od and hexdump leave out.</summary>
    private static byte[] Pdu(int zeros) => X2apMessage.Encode(PduKind.Initiating, 0, default, PerWriter.Encode(
        zeros, static (body, zeros) =>
        {
            body.WriteOctets([]);
            Array.ForEach([0, 1, 0x40, 0, 0x40], octet => body.WriteInteger(octet, 0, 255));
            body.WriteOctets([.. "cafe be 12 ab cd ef  12 34"u8, .. new byte[zeros], .. "ab 12"u8]);
        }));

    private static string Spaced(byte[] row) => BitConverter.ToString(row).Replace('-', ' ');

    private static string Text(byte[] row) => string.Concat(row.Select(b => b is >= 32 and < 127 ? (char)b : '.'));

    private static List<string> Read(string text)
    {
        List<string> found = [];
        for (var messages = new HexMessages(text.Split('\n').AsEnumerable().GetEnumerator());
            messages.Next() is { } message;)
        {
            found.Add(message.Error ?? Convert.ToHexString(message.Bytes));
        }

        return found;
    }
}
