using X2Stream.Aggregate.Storage;

namespace X2Stream.Aggregate.Identities;

/// <summary>
/// The nodes whose IDs begin with the same 18 bits, the shortest eNB ID there is. Work is shared out by group, because
/// a cell's group is known before the length of its eNB's ID is.
/// </summary>
internal readonly record struct EnbGroup(long Code)
{
    /// <summary>The same in every release: it chooses Kafka partitions and the shards in a checkpoint.</summary>
    public uint Hash => (uint)(((ulong)Code * 0x9E3779B97F4A7C15) >> 32);

    public int ShardOf(int shards) => (int)(((ulong)Hash * (uint)shards) >> 32);

    public override int GetHashCode() => (int)Hashing.Mix(Hashing.Seed, Code);
}
