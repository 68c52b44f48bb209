namespace X2Stream.Ingest.Captures;

/// <summary>Says what a file is that cannot be read, and how to make one that can.</summary>
internal static class UnreadFormats
{
    private const string Convert = "convert it with editcap -F pcapng IN OUT";
    private const string Pipe = "give it as a file, and not as a stream";

    /// <summary>Each format's first bytes, as Latin-1.</summary>
    private static readonly (string Start, string What, string Advice)[] Known =
    [
        ("snoop\0", "a snoop capture", Convert),
        ("GMBU", "a Microsoft NetMon capture", Convert),
        ("RTSS", "a Microsoft NetMon capture", Convert),
        ("XCP\0", "a NetXRay or Sniffer capture", Convert),
        ("TRSNIFF data", "a Sniffer capture", Convert),
        ("ObserverPkt", "an Observer capture", Convert),
        ("\u007Fver", "a Peek capture", Convert),
        ("iptrace", "an AIX iptrace capture", Convert),
        ("\0\0\u0002\0\u0012\u0005\0\u0010", "a Tektronix K12 recording", Convert),
        ("7z\u00BC\u00AF", "a 7z archive", "unpack it with 7z x"),
        ("Rar!", "a rar archive", "unpack it with unrar x"),
        ("PK\u0007\u0008", "a part of a split zip archive", "join the parts with zip -s 0"),
        ("\u001F\u009D", "a file packed by compress", "unpack it with gzip -d"),
        ("LZIP", "a file packed by lzip", "unpack it with lzip -d"),
        ("\u0002!L\u0018", "a file packed by lz4 in its legacy format", "unpack it with lz4 -d"),
        ("PK\u0003\u0004", "a zip archive", Pipe),
        ("<?xml", "XML, perhaps a trace", Pipe),
    ];

    public static string Describe(ReadOnlySpan<byte> start)
    {
        string text = System.Text.Encoding.Latin1.GetString(start[..Math.Min(start.Length, 64)]);
        return Array.Find(Known, format => text.StartsWith(format.Start, StringComparison.Ordinal)) is
        { Start: not null } known ? $"this is {known.What}; {known.Advice}"
            : start.IsEmpty ? "this is empty"
            : IsErf(start) ? $"this is an Endace ERF capture; {Convert}"
            : "this is no pcap or pcapng capture, trace or archive; " + (
                text.Length >= 8 && text.All(c => char.IsAsciiHexDigit(c) || c is ' ' or ':' or '\r' or '\n')
                    ? "for hex, use decode --hex"
                : text.All(c => !char.IsControl(c) || char.IsWhiteSpace(c)) ? "it is text"
                : $"it begins with the bytes {System.Convert.ToHexStringLower(start[..Math.Min(start.Length, 4)])}. "
                    + "If it is a vendor's binary trace (Ericsson CTR, Huawei TMF, Nokia Megaplexer), "
                    + "export it as TS 32.423 XML or pcap with the vendor's tool");
    }

    /// <summary>
    /// ERF has no magic. A record has a time, a type of 1 to 27, flags, its length, a count of losses and the length on
    /// the wire; so does the next, a moment later.
    /// </summary>
    private static bool IsErf(ReadOnlySpan<byte> start)
    {
        const int HeaderBytes = 16;
        if (start.Length < HeaderBytes || (start[8] & 0x7F) is 0 or > 27 || start[7] is < 0x30 or > 0x90)
        {
            return false;
        }

        (int length, int wire) = (start[10] << 8 | start[11], start[14] << 8 | start[15]);
        return length > HeaderBytes && (start.Length >= length + HeaderBytes
            ? start.Slice(length + 6, 2).SequenceEqual(start.Slice(6, 2))
            : length - wire is >= HeaderBytes and < 64);
    }
}
