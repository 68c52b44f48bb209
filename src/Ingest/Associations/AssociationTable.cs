using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using X2Stream.Ingest.Accounting;
using X2Stream.Ingest.Buffers;
using X2Stream.Ingest.Layers;
using X2Stream.Ingest.Messages;
using X2Stream.Ingest.Tables;

namespace X2Stream.Ingest.Associations;

/// <summary>
/// The associations, found by their paths. A path is known by a seeded 64-bit hash of its addresses and ports: among a
/// million paths, two share one with a chance of 1 in 30 million, and no input can arrange it.
/// </summary>
internal sealed partial class AssociationTable
{
    public const int MostPathsEach = 64, MostAddressesEach = 16;

    private readonly FeedCounters _counters;
    private readonly MessageBatcher _batcher;
    private readonly FeedLimits _limits;
    private readonly SeededHash _hash;
    private readonly Slab<Association> _associations = new();
    private readonly Slab<Direction> _formerLives = new();
    private readonly Slab<PathEntry> _paths = new();
    private readonly Slab<AddressEntry> _addresses = new();

    /// <summary>From a path's key to the sender of its packets that are not reversed.</summary>
    private readonly FlatMap _senders = new();

    private readonly Stack<int> _freeNumbers = new();
    private int _numbers;
    private uint _lives;

    public AssociationTable(FeedCounters counters, MessageBatcher batcher, FeedLimits limits, SeededHash hash)
    {
        (_counters, _batcher, _limits, _hash) = (counters, batcher, limits, hash);
        Tsns = new TsnTracker(counters, batcher);
        Tags = new TagIndex(_associations, hash, limits.Associations);
    }

    public TsnTracker Tsns { get; }

    public TagIndex Tags { get; }

    public int Count => _associations.Count;

    /// <summary>Grows whenever a path comes, goes or passes to another association.</summary>
    public int PathChanges => _senders.Changes;

    private int MostPaths => (int)(_limits.Associations * 1.7);

    public ref Association this[Sender sender] => ref _associations[sender.Association];

    public ref Direction Live(Sender sender) => ref this[sender][sender.Side].Live;

    /// <summary>The side's life before this one, where <see cref="HasFormer"/>.</summary>
    public ref Direction Former(Sender sender) => ref _formerLives[this[sender][sender.Side].Former];

    public bool HasFormer(Sender sender) => this[sender][sender.Side].Former != 0;

    /// <summary>Gives an SCTP packet the key of its path, which is the same in both directions.</summary>
    public void SetKey(ref Packet packet)
    {
        ReadOnlySpan<byte> addresses = packet.AddressBytes;
        uint ports = BinaryPrimitives.ReadUInt32BigEndian(packet.Bytes);
        if (addresses.Length == 8)
        {
            SetKey(ref packet, BinaryPrimitives.ReadUInt64LittleEndian(addresses), ports);
        }
        else
        {
            SetKeyOfEnds(ref packet, Digest(addresses) ^ ports >> 16, Digest(addresses[16..]) ^ (ushort)ports);
        }
    }

    /// <summary>The same from both IPv4 addresses, read as one little-endian number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SetKey(ref Packet packet, ulong addresses, uint ports) =>
        SetKeyOfEnds(ref packet, addresses << 32 | ports >> 16, addresses >> 32 << 32 | (ushort)ports);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Sender Find(in Packet packet)
    {
        int value = _senders.Find(packet.Key);
        return new Sender(value == 0 ? 0 : value ^ Reversal(packet));
    }

    /// <summary>
    /// Finds the senders of several packets and asks for their associations, so that the waits for memory overlap.
    /// They are good while <see cref="PathChanges"/> stays the same.
    /// </summary>
    public void FindAll(ReadOnlySpan<Packet> packets, Span<Sender> senders)
    {
        foreach (ref readonly Packet packet in packets)
        {
            _senders.Expect(packet.Key);
        }

        for (int i = 0; i < packets.Length; i++)
        {
            if ((senders[i] = Find(packets[i])) is { Exists: true } sender)
            {
                // By offsets, since reaching for a field would check the reference with a read that waits for the line.
                ref Association association = ref this[sender];
                Prefetch.Line(ref association);
                Prefetch.Line(ref association, 44);
                Prefetch.Line(ref association, 87);
            }
        }
    }

    /// <summary>A new association with the packet's path, or none if the table is full of live ones.</summary>
    public Sender Add(in Packet packet, uint ports)
    {
        if (!TryMakeRoom())
        {
            _counters[Tally.AssociationsRefused]++;
            return default;
        }

        int order = (packet.SourceAddress, ports >> 16).CompareTo((packet.DestinationAddress, (ushort)ports));
        int side = order > 0 ? 1 : 0;
        var added = new Association { Ports = side == 0 ? ports : uint.RotateLeft(ports, 16), SeenAtSweep = Sweeps };
        (added[0].Live.Life, added[1].Live.Life) = (++_lives, ++_lives);
        var sender = new Sender(_associations.Add(added) << 1 | side);
        _byAge.Add(sender.Association);
        AddPath(sender, packet);
        return sender;
    }

    /// <summary>
    /// Makes the packet's path one of the association's. At a limit, each packet must be matched anew.
    /// </summary>
    public void AddPath(Sender sender, in Packet packet)
    {
        ref int link = ref EndOfPaths(sender, out int count);
        if (count >= MostPathsEach || _paths.Count >= MostPaths)
        {
            _counters[Tally.PathsRefused]++;
            return;
        }

        var path = new PathEntry { Key = packet.Key };
        (path.Ends[sender.Side], path.Ends[sender.Peer.Side]) = (packet.SourceAddress, packet.DestinationAddress);
        link = _paths.Add(path);
        _senders.Set(packet.Key, sender.Value ^ Reversal(packet));
        TellPath(FeedItemKind.Path, sender, path);
    }

    /// <summary>Gives the association a number, since it has shown that it carries X2AP.</summary>
    public void MarkX2(Sender sender)
    {
        ref Association association = ref this[sender];
        association.Traits |= AssociationTraits.X2;
        association.Number = _freeNumbers.TryPop(out int number) ? number : _numbers++;
        TellPath(FeedItemKind.Seen, sender, _paths[association.Paths]);
        association.SeenItem = _batcher.KeepLastOpen();
        for (int path = _paths[association.Paths].Next; path != 0; path = _paths[path].Next)
        {
            TellPath(FeedItemKind.Path, sender, _paths[path]);
        }
    }

    public void SetTag(Sender sender, uint tag)
    {
        Tags.Remove(sender);
        Live(sender).Tag = tag;
        Live(sender).Traits |= DirectionTraits.HasTag;
        Tags.Add(sender);
    }

    /// <summary>Begins a side's next life, which has neither tag nor TSNs yet.</summary>
    public void Renew(Sender sender)
    {
        Tags.Remove(sender);
        ref Side side = ref this[sender][sender.Side];
        if (side.Former != 0 && !side.Live.Has(DirectionTraits.SentData))
        {
            Tsns.Forget(ref side.Live);
        }
        else if (side.Live.Traits != DirectionTraits.None)
        {
            DropFormer(ref side);
            side.Former = _formerLives.Add(side.Live);
        }

        side.Live = new Direction { Life = ++_lives };
        this[sender].Traits &= ~AssociationTraits.Ended;
    }

    /// <summary>Goes back to the side's former life, and keeps the present one as the former.</summary>
    public void Swap(Sender sender)
    {
        Tags.Remove(sender);
        (Live(sender), Former(sender)) = (Former(sender), Live(sender));
        Tags.Add(sender);
    }

    /// <summary>Notes an address that the side's INIT or INIT ACK names.</summary>
    public void AddAddress(Sender sender, UInt128 address)
    {
        ref int head = ref this[sender][sender.Side].Addresses;
        int count = head == 0 ? 0 : _addresses[head].Count;
        if (!HasAddress(sender, address) && count < MostAddressesEach && _addresses.Count < _limits.Associations)
        {
            head = _addresses.Add(new AddressEntry(address, head, count + 1));
        }
    }

    /// <summary>Whether the side has the address, on a path or by its own word.</summary>
    public bool HasAddress(Sender sender, UInt128 address)
    {
        for (int path = this[sender].Paths; path != 0; path = _paths[path].Next)
        {
            if (_paths[path].Ends[sender.Side] == address)
            {
                return true;
            }
        }

        int named = this[sender][sender.Side].Addresses;
        while (named != 0 && _addresses[named].Address != address)
        {
            named = _addresses[named].Next;
        }

        return named != 0;
    }

    private static int Reversal(in Packet packet) => packet.Has(PacketTraits.Reversed) ? 1 : 0;

    /// <summary>Without a branch, since either direction is as likely.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SetKeyOfEnds(ref Packet packet, ulong source, ulong destination)
    {
        int reversed = source > destination ? 1 : 0;
        ulong swap = (source ^ destination) & (ulong)-(long)reversed;
        packet.Key = _hash.Of(source ^ swap, destination ^ swap);
        packet.Traits |= (PacketTraits)(reversed * (int)PacketTraits.Reversed);
    }

    private ulong Digest(ReadOnlySpan<byte> address) =>
        _hash.Of(
            BinaryPrimitives.ReadUInt64LittleEndian(address), BinaryPrimitives.ReadUInt64LittleEndian(address[8..]));

    private ref int EndOfPaths(Sender sender, out int count)
    {
        ref int link = ref this[sender].Paths;
        for (count = 0; link != 0; count++)
        {
            link = ref _paths[link].Next;
        }

        return ref link;
    }

    private void TellPath(FeedItemKind kind, Sender sender, in PathEntry path)
    {
        ref Association association = ref this[sender];
        if (association.Has(AssociationTraits.X2))
        {
            Span<byte> payload = _batcher.AddWithRoom(kind, association.Number, sender.Side, PathEnds.Bytes);
            PathEnds.Write(payload, 0, path.Ends[0], (ushort)(association.Ports >> 16));
            PathEnds.Write(payload, 1, path.Ends[1], (ushort)association.Ports);
        }
    }

    private void DropFormer(ref Side side)
    {
        if (side.Former != 0)
        {
            Tsns.Forget(ref _formerLives[side.Former]);
            _formerLives.Remove(side.Former);
            side.Former = 0;
        }
    }

    private struct PathEntry
    {
        /// <summary>The address of each side.</summary>
        public InlineArray2<UInt128> Ends;

        public ulong Key;
        public int Next;
    }

    private readonly record struct AddressEntry(UInt128 Address, int Next, int Count);
}
