using X2Stream.Simulate.Timing;
using static System.Buffers.Binary.BinaryPrimitives;

namespace X2Stream.Simulate.Wire;

/// <summary>Which end sends: the one that opens the association, or the other.</summary>
internal enum Side : byte { Client, Server }

/// <summary>
/// Both ends of an SCTP association that loses nothing. As an actor it is the timer of delayed SACKs.
/// </summary>
internal sealed class Association(CaptureWriter capture, Scheduler clock, uint clientIp, uint serverIp) : Actor
{
    /// <summary>TS 36.422 clause 7, which also keeps stream 0 for what concerns no UE.</summary>
    public const ushort X2Port = 36422;

    private const int X2apPpid = 27, Streams = 2, WindowBytes = 1 << 17, DataHeaderBytes = 12, CookieBytes = 32;
    private const int MaxPayloadBytes = CaptureWriter.MaxChunkBytes - CaptureWriter.ChunkHeaderBytes - DataHeaderBytes;
    private const byte LastFragment = 1, FirstFragment = 2;
    private const long SackDelayUs = 200 * Scheduler.Millisecond;

    private Sender _client, _server;
    private bool _timerRunning;

    /// <summary>Forgets the last association, and draws the tags and first TSNs of the next.</summary>
    public void Renew(Dice dice, ushort clientPort)
    {
        _client = new Sender { End = new(clientIp, clientPort, (uint)dice.Bits() | 1), Tsn = (uint)dice.Bits() };
        _server = new Sender { End = new(serverIp, X2Port, (uint)dice.Bits() | 1), Tsn = (uint)dice.Bits() };
    }

    /// <summary>
    /// Sends a chunk of the handshake or the shutdown, or an ABORT. Nothing is acknowledged after it.
    /// </summary>
    public void Control(Side from, ChunkType type)
    {
        ref Sender sender = ref Of(from), peer = ref PeerOf(from);
        capture.BeginPacket();
        switch (type)
        {
            case ChunkType.Init:
                WriteInit(capture.AddChunk(type, 16), sender);
                break;
            case ChunkType.InitAck:
                Span<byte> value = capture.AddChunk(type, 20 + CookieBytes);
                WriteInit(value, sender);
                WriteInt32BigEndian(value[16..], (7 << 16) | (4 + CookieBytes));
                value[20..].Fill((byte)_server.End.Tag);
                break;
            case ChunkType.CookieEcho:
                capture.AddChunk(type, CookieBytes).Fill((byte)_server.End.Tag);
                break;
            case ChunkType.Shutdown:
                WriteUInt32BigEndian(capture.AddChunk(type, 4), peer.Tsn - 1);
                break;
            default:
                capture.AddChunk(type, 0);
                break;
        }

        capture.EndPacket(sender.End, type == ChunkType.Init ? peer.End with { Tag = 0 } : peer.End);
        sender.UnackedPackets = peer.UnackedPackets = 0;
    }

    public void Heartbeat()
    {
        capture.BeginPacket();
        Span<byte> info = capture.AddChunk(ChunkType.Heartbeat, 12);
        WriteInt32BigEndian(info, (1 << 16) | info.Length);
        WriteInt64BigEndian(info[4..], clock.NowUs);
        capture.EndPacket(_client.End, _server.End);
    }

    /// <summary>Sends messages, bundled where they fit and in fragments where one does not.</summary>
    public void Send(Side from, bool forUe, params ReadOnlySpan<byte[]> messages)
    {
        ref Sender sender = ref Of(from), peer = ref PeerOf(from);
        capture.BeginPacket();
        if (peer.UnackedPackets > 0 && messages[0].Length < MaxPayloadBytes - 16)
        {
            AddSack(ref peer);
        }

        foreach (byte[] message in messages)
        {
            int streamAndSequence = forUe ? (1 << 16) | sender.UeSequence++ : sender.CommonSequence++;
            for (int sent = 0, count; sent < message.Length; sent += count)
            {
                count = Math.Min(message.Length - sent, MaxPayloadBytes);
                if (capture.Room < CaptureWriter.ChunkHeaderBytes + DataHeaderBytes + count)
                {
                    capture.EndPacket(sender.End, peer.End);
                    sender.UnackedPackets++;
                    capture.BeginPacket();
                }

                int flags = (sent == 0 ? FirstFragment : 0) | (sent + count == message.Length ? LastFragment : 0);
                Span<byte> data = capture.AddChunk(ChunkType.Data, DataHeaderBytes + count, (byte)flags);
                WriteUInt32BigEndian(data, sender.Tsn++);
                WriteInt64BigEndian(data[4..], ((long)streamAndSequence << 32) | X2apPpid);
                message.AsSpan(sent, count).CopyTo(data[DataHeaderBytes..]);
            }
        }

        capture.EndPacket(sender.End, peer.End);
        capture.Messages += messages.Length;

        // RFC 9260 6.2: a SACK for every second packet, and within 200 ms for any.
        if (++sender.UnackedPackets >= 2)
        {
            Acknowledge(ref sender, peer.End);
        }
        else if (!_timerRunning)
        {
            _timerRunning = true;
            clock.Start(this, SackDelayUs);
        }
    }

    public override long Step()
    {
        _timerRunning = false;
        Acknowledge(ref _client, _server.End);
        Acknowledge(ref _server, _client.End);
        return Done;
    }

    private static void WriteInit(Span<byte> value, in Sender sender)
    {
        WriteUInt32BigEndian(value, sender.End.Tag);
        WriteInt32BigEndian(value[4..], WindowBytes);
        WriteInt32BigEndian(value[8..], (Streams << 16) | Streams);
        WriteUInt32BigEndian(value[12..], sender.Tsn);
    }

    private ref Sender Of(Side side) => ref side == Side.Client ? ref _client : ref _server;

    private ref Sender PeerOf(Side side) => ref side == Side.Client ? ref _server : ref _client;

    private void Acknowledge(ref Sender sender, Endpoint receiver)
    {
        if (sender.UnackedPackets > 0)
        {
            capture.BeginPacket();
            AddSack(ref sender);
            capture.EndPacket(receiver, sender.End);
        }
    }

    private void AddSack(ref Sender acknowledged)
    {
        Span<byte> sack = capture.AddChunk(ChunkType.Sack, 12);
        WriteUInt32BigEndian(sack, acknowledged.Tsn - 1);
        WriteInt64BigEndian(sack[4..], (long)WindowBytes << 32);
        acknowledged.UnackedPackets = 0;
    }

    private struct Sender
    {
        public Endpoint End;
        public uint Tsn;
        public ushort CommonSequence, UeSequence;
        public int UnackedPackets;
    }
}
