using X2Stream.Ingest.Associations;

namespace X2Stream.Pipeline.Version1;

/// <summary>The associations of a version 1 checkpoint. Every entry keeps its number.</summary>
internal static class AssociationImport
{
    /// <summary>The traits that are still known, and that of an association which had only its place left.</summary>
    private const int KeptTraits = 511, Merged = 1024;

    public static AssociationState Read(BinaryReader reader)
    {
        var state = new AssociationState
        {
            Now = reader.ReadInt64(),
            FirstTime = reader.ReadInt64(),
            NextSweep = reader.ReadInt64(),
            Numbers = reader.ReadInt32(),
            Lives = reader.ReadUInt32(),
            Sweeps = reader.ReadUInt16(),
        };
        reader.ReadInt32();
        state.FreeNumbers.AddRange(Enumerable.Reverse(reader.ReadArray<int>()));
        int[] inUse = reader.ReadArray<int>();
        ReadPool<OldAssociation, Association>(reader, state.Associations, Convert);
        ReadPool<OldDirection, Direction>(reader, state.FormerLives, Convert);
        ReadPool(reader, state.Paths, (OldPath old) =>
            new PathEntry { Ends = new Endpoints(old.Side0, old.Side1, Ports: 0), Next = old.Next });
        ReadPool(reader, state.Addresses, (OldAddress old) => new AddressEntry(old.Address, old.Next, old.Count));
        SkipIndex(reader);
        ReadPool<OldGap, TsnGap>(reader, state.Gaps, Convert);
        reader.ReadInt32();
        reader.ReadArray<int>();
        foreach (int number in inUse)
        {
            Association association = state.Associations[number];
            for (int path = association.Paths; path != 0; path = state.Paths[path].Next)
            {
                state.Paths[path].Ends = state.Paths[path].Ends with { Ports = association.Ports };
            }

            if (association.Paths == 0)
            {
                state.Associations.Free(number);
            }
        }

        return state;
    }

    public static void SkipIndex(BinaryReader reader)
    {
        reader.ReadCount();
        reader.ReadArray<IndexEntry>();
    }

    private static void ReadPool<TOld, TNew>(BinaryReader reader, Pool<TNew> pool, Func<TOld, TNew> convert)
        where TOld : unmanaged
        where TNew : unmanaged
    {
        (int length, int[] free) = (reader.ReadCount(), reader.ReadArray<int>());
        while (pool.Length < length)
        {
            // The first page has entry 0, as a new pool does.
            foreach (TOld old in reader.ReadArray<TOld>().Skip(pool.Length == 1 ? 1 : 0))
            {
                pool[pool.Add()] = convert(old);
            }
        }

        Array.ForEach(free, pool.Free);
    }

    private static Association Convert(OldAssociation old) => (old.Traits & Merged) != 0 ? default : new Association
    {
        Traits = (AssociationTraits)(old.Traits & KeptTraits),
        SeenAtSweep = old.SeenAtSweep,
        Number = old.Number,
        Side0 = Convert(old.Side0),
        Side1 = Convert(old.Side1),
        Ports = old.Ports,
        Paths = old.Paths,
        EndedMs = old.EndedMs,
        SeenItem = old.SeenItem,
    };

    private static Side Convert(OldSide old) =>
        new() { Live = Convert(old.Live), Former = old.Former, Addresses = old.Addresses };

    private static Direction Convert(OldDirection old) => new()
    {
        Tag = old.Tag,
        First = old.First,
        Highest = old.Highest,
        Acked = old.Acked,
        Life = old.Life,
        LastDataMs = old.LastDataMs,
        Gaps = old.Gaps,
        Fingerprint = old.Fingerprint,
        GapCount = old.GapCount,
        Traits = (DirectionTraits)old.Traits,
    };

    private static TsnGap Convert(OldGap old) => new()
    {
        From = old.From,
        To = old.To,
        Lower = old.Lower,
        Item = old.Item,
        State = (TsnGapState)old.State,
        Sweeps = old.Sweeps,
    };

    private readonly record struct OldAssociation(
        ushort Traits, ushort SeenAtSweep, int Number, OldSide Side0, OldSide Side1, uint Ports, int Paths,
        uint EndedMs, uint SeenItem);

    private readonly record struct OldSide(OldDirection Live, int Former, int NextByTag, int PreviousByTag,
        int Addresses);

    private readonly record struct OldDirection(
        uint Tag, uint First, uint Highest, uint Acked, uint Life, uint LastDataMs, int Gaps, ushort Fingerprint,
        byte GapCount, byte Traits);

    private readonly record struct OldPath(UInt128 Side0, UInt128 Side1, ulong Key, int Next);

    private readonly record struct OldAddress(UInt128 Address, int Next, int Count);

    private readonly record struct OldGap(uint From, uint To, int Lower, uint Item, byte State, byte Sweeps);

    private readonly record struct IndexEntry(uint LowerKey, uint UpperKey, int Value);
}
