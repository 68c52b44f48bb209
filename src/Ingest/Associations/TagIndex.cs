using System.Numerics;
using X2Stream.Ingest.Checkpoints;
using X2Stream.Ingest.Tables;

namespace X2Stream.Ingest.Associations;

/// <summary>
/// Finds the sides that use a verification tag and a pair of ports. The chains run through the associations
/// themselves, in both directions, since any number of sides may share a tag and each must leave in constant time.
/// </summary>
internal sealed class TagIndex(Slab<Association> associations, SeededHash hash, int mostAssociations)
{
    /// <summary>How many of the newest sides with one tag a search looks at.</summary>
    public const int MostCandidates = 256;

    // The system gives the pages only when they are touched, so a small capture pays for few of them.
    private Sender[] _buckets = new Sender[BitOperations.RoundUpToPowerOf2((uint)mostAssociations / 2 + 1)];

    /// <summary>The newest side with the tag, or none.</summary>
    public Sender First(uint ports, uint tag) => Matching(Bucket(ports, tag), ports, tag);

    public Sender Next(Sender side, uint ports, uint tag) => Matching(SideOf(side).NextByTag, ports, tag);

    public void Add(Sender sender)
    {
        ref Side side = ref SideOf(sender);
        if (side.Live.Has(DirectionTraits.HasTag))
        {
            ref Sender head = ref BucketOf(sender);
            (side.PreviousByTag, side.NextByTag) = (default, head);
            if (head.Exists)
            {
                SideOf(head).PreviousByTag = sender;
            }

            head = sender;
        }
    }

    /// <summary>Call it before the side's tag changes.</summary>
    public void Remove(Sender sender)
    {
        ref Side side = ref SideOf(sender);
        if (side.Live.Has(DirectionTraits.HasTag))
        {
            Sender previous = side.PreviousByTag;
            ref Sender link = ref previous.Exists ? ref SideOf(previous).NextByTag : ref BucketOf(sender);
            link = side.NextByTag;
            if (side.NextByTag.Exists)
            {
                SideOf(side.NextByTag).PreviousByTag = side.PreviousByTag;
            }
        }
    }

    /// <summary>Only the heads of the chains: each says by its tag which bucket is its own.</summary>
    public void Save(BinaryWriter writer)
    {
        writer.Write(_buckets.Length);
        writer.WriteArray<Sender>(Array.FindAll(_buckets, static head => head.Exists));
    }

    /// <summary>Call it once the associations are restored.</summary>
    public void Restore(BinaryReader reader)
    {
        _buckets = new Sender[reader.ReadCount()];
        foreach (Sender head in reader.ReadArray<Sender>())
        {
            BucketOf(head) = head;
        }
    }

    private Sender Matching(Sender side, uint ports, uint tag)
    {
        // The bound is for a tag that shares its bucket with a crowd.
        for (int steps = 0; side.Exists && steps < MostCandidates; steps++, side = SideOf(side).NextByTag)
        {
            if (SideOf(side).Live.Tag == tag && associations[side.Association].PortsFrom(side.Side) == ports)
            {
                return side;
            }
        }

        return default;
    }

    private ref Side SideOf(Sender sender) => ref associations[sender.Association][sender.Side];

    private ref Sender BucketOf(Sender sender) =>
        ref Bucket(associations[sender.Association].PortsFrom(sender.Side), SideOf(sender).Live.Tag);

    private ref Sender Bucket(uint ports, uint tag) => ref _buckets[(int)hash.Of(ports, tag) & (_buckets.Length - 1)];
}
