using System.Runtime.CompilerServices;

namespace X2Stream.Ingest.Associations;

/// <summary>The paths and addresses of each association, and the way from a packet's path to its sender.</summary>
internal sealed class PathTable
{
    private const int MostPathsEach = 64, MostAddressesEach = 16;

    private readonly Pool<Association> _associations;
    private readonly Pool<PathEntry> _paths;
    private readonly Pool<AddressEntry> _addresses;
    private readonly MemoryAccount _memory;

    /// <summary>From an even <see cref="Endpoints.Key"/> to the sender of the packets that have it.</summary>
    private readonly FlatMap<long, int> _senders = new();

    public PathTable(AssociationState state, MemoryAccount memory)
    {
        (_associations, _paths, _addresses, _memory) = (state.Associations, state.Paths, state.Addresses, memory);
        memory.Track(_paths, _addresses, _senders);
        for (int association = 1; association < _associations.Length; association++)
        {
            for (int path = _associations[association].Paths; path != 0; path = _paths[path].Next)
            {
                Index(new Sender(association << 1), _paths[path].Ends);
            }
        }
    }

    public ref readonly PathEntry this[int path] => ref _paths[path];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Sender Find(long key) =>
        _senders.Find(key & ~1) is >= 0 and int entry ? new Sender(_senders[entry].Value ^ (int)(key & 1)) : default;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Expect(long key, Lookahead step) => _senders.Expect(key & ~1, step);

    /// <summary>Makes a path, as the sender's packets have it, the association's last. False at a limit.</summary>
    public bool TryAdd(Sender sender, in Endpoints ends)
    {
        int count = 0;
        ref int link = ref _associations[sender.Association].Paths;
        for (; link != 0; count++)
        {
            link = ref _paths[link].Next;
        }

        if (count > 0 && (count >= MostPathsEach || !_memory.HasRoom(_paths, givesWay: false)))
        {
            return false;
        }

        _paths[link = _paths.Add()].Ends = sender.Side == 0 ? ends : ends.Reverse();
        Index(sender, ends);
        return true;
    }

    /// <summary>Takes away the association's oldest path, and gives it as the sender's packets have it.</summary>
    public Endpoints RemoveFirst(Sender sender)
    {
        ref int first = ref _associations[sender.Association].Paths;
        (Endpoints ends, int next) = (_paths[first].Ends, _paths[first].Next);
        _senders.Remove(ends.Key() & ~1);
        _paths.Free(first);
        first = next;
        return sender.Side == 0 ? ends : ends.Reverse();
    }

    /// <summary>Notes an address that the side's INIT or INIT ACK names.</summary>
    public void AddAddress(Sender sender, UInt128 address)
    {
        ref int head = ref AddressesOf(sender);
        var entry = new AddressEntry(address, head, _addresses[head].Count + 1);
        if (entry.Count <= MostAddressesEach && !HasAddress(sender, address)
            && _memory.HasRoom(_addresses, givesWay: true))
        {
            _addresses[head = _addresses.Add()] = entry;
        }
    }

    public void RemoveAddresses(Sender sender)
    {
        for (ref int head = ref AddressesOf(sender); head != 0; head = _addresses[head].Next)
        {
            _addresses.Free(head);
        }
    }

    /// <summary>Whether the side has the address, on a path or by its own word.</summary>
    public bool HasAddress(Sender sender, UInt128 address)
    {
        for (int path = _associations[sender.Association].Paths; path != 0; path = _paths[path].Next)
        {
            if ((sender.Side == 0 ? _paths[path].Ends.Source : _paths[path].Ends.Destination) == address)
            {
                return true;
            }
        }

        int named = AddressesOf(sender);
        while (named != 0 && _addresses[named].Address != address)
        {
            named = _addresses[named].Next;
        }

        return named != 0;
    }

    private ref int AddressesOf(Sender sender) => ref _associations[sender.Association].Of(sender.Side).Addresses;

    private void Index(Sender sender, in Endpoints ends)
    {
        long key = ends.Key();
        _senders.GetOrAdd(key & ~1) = sender.Value ^ (int)(key & 1);
    }
}
