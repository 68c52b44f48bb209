using X2Stream.Cli.Decoding;

namespace X2Stream.Cli.Tests;

public class DecodeHexTests
{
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
    public void Hex_is_read_as_it_is_pasted(string line, string expected)
    {
        var bytes = new List<byte>();

        Assert.Null(HexLine.Parse(line, bytes));
        Assert.Equal(expected, Convert.ToHexString([.. bytes]));
    }

    [Theory]
    [InlineData("00 0g", "not hex at column 5")]
    [InlineData("0x", "not hex at column 3")]
    [InlineData("000", "an odd number of hex digits from column 1")]
    [InlineData("00 7 0", "an odd number of hex digits from column 4")]
    public void A_bad_line_names_its_column(string line, string error) => Assert.Equal(error, HexLine.Parse(line, []));
}
