using System.IO.Compression;
using System.Text;

namespace X2Stream.Ingest.Tests;

public sealed class ArchiveTests : IDisposable
{
    private static readonly Timed[] Frames = MessagesAt(0, Second, 2 * Second, 3 * Second);
    private static readonly byte[] Whole = Pcap(Frames), Early = Pcap(Frames[..2]), Late = Pcap(Frames[2..]);
    private static readonly byte[] Readme = [.. "Site 1000, last night."u8];

    private static readonly Dictionary<string, byte[]> Packed = new()
    {
        ["bzip2"] = Bzip2(Whole),
        ["lz4"] = Lz4(Whole),
        ["gzip twice"] = Gzip(Gzip(Whole)),
        ["zip, the later file first"] = Zip(("b", Late), ("a", Early)),
        ["tar of compressed files"] = Gzip(Tar(("a", Bzip2(Early)), ("b", Zstd(Late)))),
        ["zips in a tar in a zip"] = Zip(("t", Tar(("a", Zip(("a", Early))), ("b", Zip(("b", Late)))))),
        ["a name outside the folder"] = Zip(("../../escaped", Whole)),
    };

    private readonly TempFolder _folder = new();

    public static TheoryData<string> Names => [.. Packed.Keys];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [MemberData(nameof(Names))]
    public void A_file_or_a_pipe_is_told_by_its_content(string name)
    {
        Assert.All([OfFile(Packed[name]), Outcome.Of(Packed[name])], outcome =>
        {
            Assert.Equal(PayloadsOf(1, 2, 3, 4), outcome.Payloads);
            Assert.Empty(outcome.Failures);
        });
        Assert.Single(Directory.GetFileSystemEntries(_folder.Path));
    }

    [Theory]
    [InlineData("xz")]
    [InlineData("bzip2")]
    [InlineData("lz4")]
    public void What_the_usual_program_packs_is_read_with_a_second_stream_after_it(string program)
    {
        File.WriteAllBytes(_folder["a"], Whole[..100]);
        File.WriteAllBytes(_folder["b"], Whole[100..]);
        Outside.Run("sh", "-c", "cd $1 && $0 < a > packed && $0 < b >> packed", Outside.Program(program), _folder.Path);

        Assert.Equal(PayloadsOf(1, 2, 3, 4), Outcome.Of(Feed.FromPaths([_folder["packed"]])).Payloads);
    }

    [Fact]
    public void Other_members_are_skipped_and_named()
    {
        Outcome outcome = OfFile(Zip(("readme.txt", Readme), ("a", Whole), ("__MACOSX/._a", [0, 5, 0x16, 7])));

        Assert.Equal(PayloadsOf(1, 2, 3, 4), outcome.Payloads);
        Assert.Collection(
            outcome.Warnings, first => Assert.Contains("file/readme.txt: skipped", first),
            second => Assert.Contains("__MACOSX", second));
    }

    [Fact]
    public void A_damaged_member_fails_and_costs_no_other()
    {
        byte[] zip = Zip(CompressionLevel.NoCompression, ("a", Early), ("b", Late));
        zip[zip.AsSpan().IndexOf(Early) + Early.Length - 1] ^= 1;
        Outcome outcome = OfFile(zip);

        Assert.Equal(PayloadsOf(3, 4), outcome.Payloads[^2..]);
        Assert.Contains("checksum", Assert.Single(outcome.Failures).Cause);
    }

    [Fact]
    public void Nesting_and_expansion_have_limits()
    {
        byte[] nested = Enumerable.Range(0, 9).Aggregate(Whole, (inner, _) => Zip(("inner", inner)));
        byte[] zeros = Zstd(new byte[16 << 20]);
        byte[] bomb = Zip(("a", Joined([Zstd(Whole), .. Enumerable.Repeat(zeros, 2000)])));

        Assert.Contains("nested more than 8 deep", Assert.Single(OfFile(nested).Failures).Cause);
        Assert.Contains(OfFile(bomb).Failures, failure => failure.Cause.Contains("more than 500 times"));
    }

    [Theory]
    [InlineData("snoop\0\0\0\0\0\0\u0002", "snoop capture; convert it with editcap")]
    [InlineData("GMBU\0\u0002", "NetMon capture; convert it with editcap")]
    [InlineData("\0\0\0\0\0\u00F1Se\u0002\u0004\0N\0\0\0<", "ERF capture; convert it with editcap")]
    [InlineData("7z\u00BC\u00AF'\u001C", "7z x")]
    [InlineData("Rar!\u001A\u0007", "unrar x")]
    [InlineData("<html></html>", "no TS 32.423 trace")]
    [InlineData("\u0001\u0090\0\0T\u0001", "vendor's binary trace")]
    public void What_stays_unread_is_named(string start, string advice) =>
        Assert.Contains(advice, Assert.Single(OfFile(Encoding.Latin1.GetBytes(start.PadRight(40))).Failures).Cause);

    [Fact]
    public void An_encrypted_zip_is_named()
    {
        byte[] zip = Zip(("a", Whole));
        zip[6] |= 1;
        zip[zip.AsSpan().LastIndexOf("PK\u0001\u0002"u8) + 8] |= 1;

        Assert.Contains("encrypted; unpack it with 7z x", Assert.Single(OfFile(zip).Failures).Cause);
    }

    [Fact]
    public void A_pcap_with_longer_record_headers_is_read()
    {
        byte[] nokia = Joined(Frames.Select(frame => Little.Record(frame))
            .Select(byte[] (record) => [.. record[..16], .. Zeros(4), .. record[16..]]).Prepend(Little.Header()));

        Assert.Equal(PayloadsOf(1, 2, 3, 4), OfFile(nokia).Payloads);
    }

    private Outcome OfFile(byte[] content)
    {
        File.WriteAllBytes(_folder["file"], content);
        return Outcome.Of(Feed.FromPaths([_folder["file"]]));
    }
}
