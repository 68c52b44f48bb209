using System.Globalization;
using System.Runtime.InteropServices;

namespace X2Stream.Cli;

/// <summary>
/// Asks Linux for transparent huge pages under the managed heap. A busy pipeline spends a fifth of its time on page
/// faults and TLB misses without them, and the runtime has no setting for them. It reserves its heap as one range and
/// opens that in small steps, which keeps the kernel from using huge pages; so the start of the range is opened ahead
/// of it. No content changes, no memory is taken before it is used, and where anything is not as expected nothing is
/// done.
/// </summary>
internal static class HugePages
{
    private const long Reach = 1L << 30, SmallestReservation = 2 * Reach, HugePageBytes = 2 << 20;
    private const int ReadAndWrite = 3, AdviseHugePages = 14, AdviseDump = 17;

    public static void Request()
    {
        const string Maps = "/proc/self/maps";
        if (!OperatingSystem.IsLinux() || !Environment.Is64BitProcess || !File.Exists(Maps))
        {
            return;
        }

        byte[] inHeap = GC.AllocateArray<byte>(1, pinned: true);
        long start = Marshal.UnsafeAddrOfPinnedArrayElement(inHeap, 0) & -HugePageBytes;
        if (IsReserved(File.ReadLines(Maps), start) && mprotect((nint)start, (nint)Reach, ReadAndWrite) == 0)
        {
            // The runtime marks each step for core dumps, which would otherwise split the range again.
            _ = madvise((nint)start, (nint)Reach, AdviseDump);
            _ = madvise((nint)start, (nint)Reach, AdviseHugePages);
        }
    }

    /// <summary>
    /// Whether nothing but private memory without a name leads from the address to a vast closed range.
    /// </summary>
    public static bool IsReserved(IEnumerable<string> maps, long address)
    {
        foreach (string[] fields in maps.Select(line => line.Split(['-', ' '], 3)))
        {
            long from = long.Parse(fields[0], NumberStyles.HexNumber, CultureInfo.InvariantCulture);
            long to = long.Parse(fields[1], NumberStyles.HexNumber, CultureInfo.InvariantCulture);
            if (to <= address)
            {
                continue;
            }

            if (from > address
                || fields[2].Split(' ', StringSplitOptions.RemoveEmptyEntries) is not ["rw-p" or "---p", _, _, "0"])
            {
                return false;
            }

            if (to - address >= SmallestReservation)
            {
                return fields[2].StartsWith("---p", StringComparison.Ordinal);
            }

            address = to;
        }

        return false;
    }

    [DllImport("libc")]
    private static extern int mprotect(nint address, nint length, int protection);

    [DllImport("libc")]
    private static extern int madvise(nint address, nint length, int advice);
}
