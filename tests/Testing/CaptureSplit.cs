using System.Buffers.Binary;

namespace X2Stream.Testing;

/// <summary>Shares the simulator's pcap out between two sites, as if each tapped half of the links.</summary>
public static class CaptureSplit
{
    private const int FileHeader = 24, RecordHeader = 16, Addresses = RecordHeader + 14 + 12;

    public static byte[][] ByLink(byte[] capture, long secondEndsEarlyUs = 0)
    {
        List<ArraySegment<byte>> records = [];
        for (int at = FileHeader; at < capture.Length; at += records[^1].Count)
        {
            records.Add(
                new(capture, at, RecordHeader + BinaryPrimitives.ReadInt32LittleEndian(capture.AsSpan(at + 8))));
        }

        // An early end follows a HANDOVER REQUEST, which follows its PPID.
        long secondEnd = secondEndsEarlyUs == 0 ? long.MaxValue : TimeOf(records.Last(record => SiteOf(record) == 1
            && TimeOf(record) <= TimeOf(records[^1]) - secondEndsEarlyUs
            && record.AsSpan().IndexOf((ReadOnlySpan<byte>)[0, 0, 0, 27, 0, 0, 0]) > 0));
        MemoryStream[] sites = [new(), new()];
        Array.ForEach(sites, site => site.Write(capture, 0, FileHeader));
        foreach (ArraySegment<byte> record in records)
        {
            int site = SiteOf(record);
            if (site == 0 || TimeOf(record) <= secondEnd)
            {
                sites[site].Write(record);
            }
        }

        return Array.ConvertAll(sites, site => site.ToArray());
    }

    private static int SiteOf(ArraySegment<byte> record) => record.Slice(Addresses, 8).Sum(octet => octet) % 2;

    private static long TimeOf(ReadOnlySpan<byte> record) =>
        (BinaryPrimitives.ReadUInt32LittleEndian(record) * 1_000_000L) + BinaryPrimitives.ReadUInt32LittleEndian(
            record[4..]);

    /// <summary>The frames of a capture's first seconds, and the others.</summary>
    public static (byte[] Early, byte[] Late) At(byte[] capture, int seconds)
    {
        int at = FileHeader, end = BinaryPrimitives.ReadInt32LittleEndian(capture.AsSpan(at)) + seconds;
        while (BinaryPrimitives.ReadInt32LittleEndian(capture.AsSpan(at)) < end)
        {
            at += RecordHeader + BinaryPrimitives.ReadInt32LittleEndian(capture.AsSpan(at + 8));
        }

        return (capture[..at], [.. capture[..FileHeader], .. capture[at..]]);
    }
}
