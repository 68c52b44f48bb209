using System.Formats.Tar;
using System.IO.Compression;
using System.Text;
using SharpCompress.Compressors.BZip2;

namespace X2Stream.Ingest.Tests.Wire;

/// <summary>Archives and eNB traces.</summary>
internal static class Exports
{
    public static byte[] Zip(params (string Name, byte[] Content)[] members) => Zip(CompressionLevel.Fastest, members);

    public static byte[] Zip(CompressionLevel level, params (string Name, byte[] Content)[] members)
    {
        var packed = new MemoryStream();
        using (var zip = new ZipArchive(packed, ZipArchiveMode.Create))
        {
            foreach ((string name, byte[] content) in members)
            {
                using Stream member = zip.CreateEntry(name, level).Open();
                member.Write(content);
            }
        }

        return packed.ToArray();
    }

    public static byte[] Tar(params (string Name, byte[] Content)[] members)
    {
        var packed = new MemoryStream();
        using (var tar = new TarWriter(packed))
        {
            foreach ((string name, byte[] content) in members)
            {
                tar.WriteEntry(
                    new UstarTarEntry(TarEntryType.RegularFile, name) { DataStream = new MemoryStream(content) });
            }
        }

        return packed.ToArray();
    }

    public static byte[] Lz4(byte[] content) =>
        Pack(content, packed => K4os.Compression.LZ4.Streams.LZ4Stream.Encode(packed));

    public static byte[] Bzip2(byte[] content) =>
        Pack(content, packed => BZip2Stream.Create(packed, SharpCompress.Compressors.CompressionMode.Compress, false));

    /// <summary>A trace that begins at <see cref="Files.Start"/>.</summary>
    public static string TraceText(string sessions, int enb = 411) => $"""
        <?xml version="1.0"?>
        <traceCollecFile xmlns="http://www.3gpp.org/ftp/specs/archive/32_series/32.423#traceData">
        <fileHeader><fileSender elementDn="SubNetwork=1,ManagedElement=ENB-{enb}"/>
        <traceCollec beginTime="2023-11-15T06:13:20+08:00"/></fileHeader>
        {sessions}</traceCollecFile>
        """;

    public static byte[] Trace(string sessions, int enb = 411) => Encoding.UTF8.GetBytes(TraceText(sessions, enb));

    public static string Session(string reference, params string[] messages) => $"""
        <traceRecSession traceRecSessionRef="{reference}"><ue idType="IMSI" idValue="001019876543210"/>
        {string.Concat(messages)}<traceSessionRef><MCC>001</MCC><MNC>01</MNC></traceSessionRef></traceRecSession>
        """;

    public static string Message(string seconds, string hex, string protocol = "X2AP", string name = "any") => $"""
        <msg function="{protocol}" name="{name}" changeTime="{seconds}">
        <target type="Cell">SubNetwork=1,ManagedElement=Cell-1</target>
        <rawMsg protocol="{protocol}" version="1">{hex}</rawMsg></msg>
        """;

    private static byte[] Pack(byte[] content, Func<Stream, Stream> open)
    {
        var packed = new MemoryStream();
        using (Stream packer = open(packed))
        {
            packer.Write(content);
        }

        return packed.ToArray();
    }
}
