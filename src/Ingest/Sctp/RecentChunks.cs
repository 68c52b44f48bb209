using System.Runtime.CompilerServices;
using X2Stream.Ingest.Associations;
using X2Stream.Ingest.Checkpoints;

namespace X2Stream.Ingest.Sctp;

/// <summary>
/// Tells a mirror's copy of a chunk, which follows it at once, from a retransmission, which follows a timeout. It is a
/// cache of the last few thousand chunks' times, where a collision costs at most a wrong name for one repeat.
/// </summary>
internal sealed class RecentChunks
{
    public const uint MirrorDelayMs = 10;

    private const int SlotBits = 13;

    private readonly Slot[] _slots = new Slot[1 << SlotBits];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Note(uint life, uint tsn, uint nowMs)
    {
        uint check = Mix(life, tsn);
        _slots[check >> (32 - SlotBits)] = new Slot(check, nowMs);
    }

    public bool IsMirrorCopy(in Direction direction, uint tsn, uint nowMs)
    {
        uint check = Mix(direction.Life, tsn);
        Slot slot = _slots[check >> (32 - SlotBits)];
        return slot.Check == check
            ? nowMs - slot.TimeMs <= MirrorDelayMs
            : tsn == direction.Highest && nowMs - direction.LastDataMs <= MirrorDelayMs;
    }

    /// <summary>The peer has asked for the chunk, so its next copy is a fast retransmission (RFC 9260 7.2.4).</summary>
    public void NoteWanted(uint life, uint tsn, uint nowMs) => Note(life, tsn, nowMs - MirrorDelayMs - 1);

    public void Save(BinaryWriter writer) => writer.WriteArray<Slot>(_slots);

    public void Restore(BinaryReader reader) => reader.ReadArray<Slot>().CopyTo(_slots, 0);

    private static uint Mix(uint life, uint tsn) => (life * 0x85EBCA6B + tsn) * 0x9E3779B1;

    private readonly record struct Slot(uint Check, uint TimeMs);
}
