using X2Stream.Ingest.Captures;
using static System.Buffers.Binary.BinaryPrimitives;

namespace X2Stream.Compare.Captures;

/// <summary>How the packets of a flood are sent. Its victim is one eNB, which sends no X2AP.</summary>
internal enum FloodForm
{
    /// <summary>Each from an address of its own.</summary>
    Addresses,

    /// <summary>The same, all with one timestamp.</summary>
    Instant,

    /// <summary>Each from an address of its own, and the victim's SCTP acknowledges it.</summary>
    Acknowledged,

    /// <summary>The same, all with one timestamp.</summary>
    AcknowledgedInstant,

    /// <summary>All on one association.</summary>
    OneLink,

    /// <summary>Each from an address of its own, and the start of a message that never ends.</summary>
    Fragments,
}

/// <summary>Writes a capture of hostile traffic, as raw IPv4.</summary>
internal static class FloodCapture
{
    private const int RawIp = 101, IpBytes = 20, CommonHeaderBytes = 12, DataHeaderBytes = 16, SackBytes = 16;
    private const int Sctp = 132, X2Port = 36422, X2apPayload = 27;
    private const long MicrosecondsApart = 20;
    private const uint Victim = 0xC000_0201, FirstSender = 0x6440_0001;

    /// <summary>50 s after the simulator's usual start, so that a flood crosses the end of a window.</summary>
    private const uint StartSeconds = 1_767_600_050;

    /// <summary>Sends the PDUs in turn, over and over, until there are that many messages.</summary>
    public static void Write(IReadOnlyList<byte[]> pdus, FloodForm form, int messages, string path)
    {
        using var output = new BinaryWriter(new FileStream(path, FileMode.Create, FileAccess.Write, 0, 1 << 20));
        output.Write(PcapFormat.FileHeader(RawIp));
        var random = new Random(1);
        (uint tag, uint tsn) = (1, 0);
        for (int number = 0; number < messages; number++)
        {
            bool isNew = form != FloodForm.OneLink;
            (tag, tsn) = isNew ? (Number(random), Number(random)) : (tag, tsn + 1);
            uint sender = FirstSender + (isNew ? (uint)number : 0);
            long time = form is FloodForm.Instant or FloodForm.AcknowledgedInstant ? 0 : number * MicrosecondsApart;
            Send(output, time, sender, Victim, tag, Data(pdus[number % pdus.Count], tsn, form != FloodForm.Fragments));
            if (form is FloodForm.Acknowledged or FloodForm.AcknowledgedInstant)
            {
                Send(output, time, Victim, sender, Number(random), Sack(tsn));
            }
        }
    }

    private static uint Number(Random random) => (uint)random.NextInt64(1, uint.MaxValue);

    private static byte[] Data(byte[] pdu, uint tsn, bool isWhole)
    {
        const byte Begins = 2, Ends = 1;
        byte[] chunk = new byte[(DataHeaderBytes + pdu.Length + 3) & ~3];
        chunk[1] = isWhole ? (byte)(Begins | Ends) : Begins;
        WriteUInt16BigEndian(chunk.AsSpan(2), (ushort)(DataHeaderBytes + pdu.Length));
        WriteUInt32BigEndian(chunk.AsSpan(4), tsn);
        WriteUInt32BigEndian(chunk.AsSpan(12), X2apPayload);
        pdu.CopyTo(chunk, DataHeaderBytes);
        return chunk;
    }

    private static byte[] Sack(uint tsn)
    {
        byte[] chunk = new byte[SackBytes];
        (chunk[0], chunk[3]) = (3, SackBytes);
        WriteUInt32BigEndian(chunk.AsSpan(4), tsn);
        return chunk;
    }

    private static void Send(BinaryWriter output, long timeUs, uint from, uint to, uint tag, byte[] chunk)
    {
        Span<byte> headers = stackalloc byte[IpBytes + CommonHeaderBytes];
        int length = headers.Length + chunk.Length;
        headers.Clear();
        (headers[0], headers[8], headers[9]) = (0x45, 64, Sctp);
        WriteUInt16BigEndian(headers[2..], (ushort)length);
        WriteUInt32BigEndian(headers[12..], from);
        WriteUInt32BigEndian(headers[16..], to);
        WriteUInt16BigEndian(headers[IpBytes..], X2Port);
        WriteUInt16BigEndian(headers[(IpBytes + 2)..], X2Port);
        WriteUInt32BigEndian(headers[(IpBytes + 4)..], tag);

        output.Write(StartSeconds + (uint)(timeUs / 1_000_000));
        output.Write((uint)(timeUs % 1_000_000));
        output.Write(length);
        output.Write(length);
        output.Write(headers);
        output.Write(chunk);
    }
}
