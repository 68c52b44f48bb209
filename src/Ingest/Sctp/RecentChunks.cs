using System.Runtime.CompilerServices;
using X2Stream.Ingest.Associations;

namespace X2Stream.Ingest.Sctp;

/// <summary>
/// Tells a mirror's copy of a chunk, which follows it at once, from a retransmission, which follows a timeout. It is a
/// cache of the last few thousand chunks' times, where a collision costs at most a wrong name for one repeat.
/// </summary>
internal sealed partial class RecentChunks
{
    public const uint MirrorDelayMs = 10;

    private const int SlotBits = 13;

    private readonly (uint Check, uint TimeMs)[] _slots = new (uint, uint)[1 << SlotBits];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Note(uint life, uint tsn, uint nowMs)
    {
        uint check = Mix(life, tsn);
        _slots[check >> (32 - SlotBits)] = (check, nowMs);
    }

    public bool IsMirrorCopy(in Direction direction, uint tsn, uint nowMs)
    {
        uint check = Mix(direction.Life, tsn);
        (uint Check, uint TimeMs) slot = _slots[check >> (32 - SlotBits)];
        return slot.Check == check
            ? nowMs - slot.TimeMs <= MirrorDelayMs
            : tsn == direction.Highest && nowMs - direction.LastDataMs <= MirrorDelayMs;
    }

    /// <summary>The peer has asked for the chunk, so its next copy is a fast retransmission (RFC 9260 7.2.4).</summary>
    public void NoteWanted(uint life, uint tsn, uint nowMs) => Note(life, tsn, nowMs - MirrorDelayMs - 1);

    private static uint Mix(uint life, uint tsn) => (life * 0x85EBCA6B + tsn) * 0x9E3779B1;
}
