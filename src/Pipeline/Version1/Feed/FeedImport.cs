using X2Stream.Ingest;
using X2Stream.Ingest.Accounting;
using X2Stream.Ingest.Captures;
using X2Stream.Ingest.Layers;
using X2Stream.Ingest.Ordering;
using X2Stream.Ingest.Sctp;

namespace X2Stream.Pipeline.Version1;

/// <summary>The feed's part of a version 1 checkpoint.</summary>
internal static class FeedImport
{
    public static FeedState Read(BinaryReader reader)
    {
        const int HashSeedBytes = 24, IsLiveBytes = 1;
        new Reader(reader.BaseStream).Expect(1);
        reader.ReadBytes(HashSeedBytes + IsLiveBytes);
        return new FeedState
        {
            Counters = ReadCounters(reader),
            Warnings = reader.ReadList(reader.ReadString),
            Failures = reader.ReadList(() =>
                new CaptureFailure(reader.ReadString(), reader.ReadInt64(), reader.ReadString())),
            Clock = ReadClock(reader),
            Packets = reader.ReadList(() => ReadPacket(reader)),
            Datagrams = reader.ReadList(() => ReadDatagram(reader)),
            Sctp = AssociationImport.Read(reader),
            Fragments = ReadFragments(reader),
            Batcher = ItemImport.Read(reader),
            Sources = LiveImport.Read(reader),
        };
    }

    private static FeedCounters ReadCounters(BinaryReader reader)
    {
        long[] values = reader.ReadArray<long>();
        return new FeedCounters
        {
            Frames = values[0],
            SctpDataChunks = values[1],
            WorstDelayUs = values[2],
            UnsupportedLinkType = (int)values[3],
            SlicedAtBytes = (int)values[4],
            FrameFates = Named(),
            ChunkFates = Named(),
            MessageFates = Named(),
            Others = Named(),
        };

        Dictionary<string, long> Named() =>
            reader.ReadList(() => (reader.ReadString(), reader.ReadInt64())).ToDictionary();
    }

    private static FeedClock ReadClock(BinaryReader reader)
    {
        (long floor, long oldest, long newest, _) =
            (reader.ReadInt64(), reader.ReadInt64(), reader.ReadInt64(), reader.ReadInt64());
        return new FeedClock { Now = Math.Max(floor, newest), Floor = floor, Oldest = oldest, Newest = newest };
    }

    private static StoredPacket ReadPacket(BinaryReader reader)
    {
        const int IPv6 = 1, Fragment = 2, Sliced = 4;
        (long time, long frame, ulong key) = (reader.ReadInt64(), reader.ReadInt64(), reader.ReadUInt64());
        (int source, int traits) = (reader.ReadInt32(), reader.ReadByte() & (IPv6 | Fragment | Sliced));
        return new StoredPacket(
            time, new FrameId(source, frame), (PacketTraits)traits,
            (traits & Fragment) == 0 ? default : new FragmentPlace((uint)key, (ushort)(key >> 32), key >> 48 != 0),
            Protocol: reader.ReadByte(), Headers: reader.ReadByte(), reader.ReadArray<byte>(),
            reader.ReadArray<byte>());
    }

    private static StoredDatagram ReadDatagram(BinaryReader reader)
    {
        (UInt128 source, UInt128 destination, uint id, byte protocol) = reader.ReadValue<DatagramKey>();
        return new StoredDatagram(new(source, destination, id, protocol), reader.ReadInt64(), reader.ReadList(() =>
        {
            (int[] fields, bool isHeld) = (reader.ReadArray<int>(), reader.ReadBoolean());
            byte[] bytes = reader.ReadArray<byte>();
            return new IpReassembler.Piece(fields[0], fields[1], fields[2] != 0, (uint)fields[3],
                isHeld ? bytes : null);
        }));
    }

    private static List<StoredFragment> ReadFragments(BinaryReader reader)
    {
        List<StoredFragment> fragments = reader.ReadList(() =>
        {
            var place = new MessageReassembler.Place(
                reader.ReadUInt32(), reader.ReadUInt32(), reader.ReadUInt32(), reader.ReadUInt32());
            (byte[] bytes, bool begins, bool ends) =
                (reader.ReadArray<byte>(), reader.ReadBoolean(), reader.ReadBoolean());
            (long time, int fate) = (reader.ReadInt64(), reader.ReadByte());
            ChunkFate protocol = fate switch { 0 => ChunkFate.X2ap, 3 => ChunkFate.S1ap, _ => ChunkFate.OtherProtocol };
            return new StoredFragment(place, time, begins, ends, protocol.ToString(), bytes);
        });

        // The caches of the last second's TSNs, whose keys were hashes that mean nothing now
        reader.ReadUInt32();
        AssociationImport.SkipIndex(reader);
        AssociationImport.SkipIndex(reader);
        reader.ReadArray<long>();
        return fragments;
    }

    private readonly record struct DatagramKey(UInt128 Source, UInt128 Destination, uint Id, byte Protocol);
}
