namespace X2Stream.Cli.Tests;

public sealed class HugePagesTests
{
    private const string Opened = "7f0000000000-7f0000400000 rw-p 00000000 00:00 0 ";

    [Theory]
    [InlineData("7f0000400000-7f4000000000 ---p 00000000 00:00 0 ", true)]
    [InlineData("7f0000400000-7f0000800000 ---p 00000000 00:00 0 ", false)] // A small heap limit.
    [InlineData("7f0000500000-7f4000000000 ---p 00000000 00:00 0 ", false)] // A hole.
    [InlineData("7f0000400000-7f4000000000 rw-p 00000000 00:00 0 ", false)]
    [InlineData("7f0000400000-7f4000000000 ---p 00000000 fe:00 77 /usr/lib/libc.so.6", false)]
    public void Only_the_heaps_own_reservation_is_opened(string next, bool isReserved) => Assert.Equal(
        isReserved,
        HugePages.IsReserved(
            ["00400000-00500000 r-xp 00000000 fe:00 5 /usr/bin/x2stream", Opened, next,
                "ffffffffff600000-ffffffffff601000 --xp 00000000 00:00 0 [vsyscall]"],
            0x7f0000200000));
}
