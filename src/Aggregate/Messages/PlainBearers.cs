using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using X2Stream.Aggregate.Events;
using X2Stream.Decode;
using X2Stream.Decode.X2ap;

namespace X2Stream.Aggregate.Messages;

/// <summary>
/// The part of <see cref="PlainValues"/> that reads a UE's context and bearers. A place is an octet's index; one that
/// is <see cref="Declined"/> stays so through every step.
/// </summary>
internal static class PlainBearers
{
    private const int Declined = int.MaxValue / 16;

    /// <summary>The UE Context Information of 9.1.1.1, with no optional part but the subscriber profile.</summary>
    public static bool TryReadContext(ReadOnlySpan<byte> value, ref HandoverEvent handover)
    {
        const int KeyBytes = 32, CapabilityBytes = 5, HasProfile = 0x40;
        if (value.Length < 1 + 4 + CapabilityBytes + KeyBytes || (value[0] & 0xF8 & ~HasProfile) != 0)
        {
            return false;
        }

        int idBytes = 1 + ((value[0] >> 1) & 3), at = 1 + idBytes;
        handover.S1apId = BinaryPrimitives.ReadUInt32BigEndian(value[1..]) >> (32 - (8 * idBytes));

        // Three zero bits, the ciphers, a zero bit, the integrity algorithms, and the two zero bits before the key
        ulong capabilities = BinaryPrimitives.ReadUInt64BigEndian(value[at..]);
        handover.EncryptionAlgorithms = (ushort)(capabilities >> 45);
        handover.IntegrityAlgorithms = (ushort)(capabilities >> 28);
        at += CapabilityBytes + KeyBytes;

        // The chaining count and the preamble of the bit rates share an octet with the first rate's length.
        if ((capabilities & 0xE000_1000_0C00_0000) != 0 || (Octet(value, at) & 0x18) != 0)
        {
            return false;
        }

        at = SkipBitRate(value, SkipBitRate(value, at, shift: 0), shift: 5) + ((value[0] & HasProfile) != 0 ? 1 : 0);
        if (at >= value.Length)
        {
            return false;
        }

        ReadOnlySpan<byte> rest = value[(at + 1)..];
        (handover.RequestedCount, handover.RequestedBearers) = ((ushort)(1 + value[at]), 0);
        for (int left = handover.RequestedCount; left > 0; left--)
        {
            if (!PlainFraming.TryTakeField(ref rest, out int id, out ReadOnlySpan<byte> item)
                || id != IeId.ERABsToBeSetupItem || !TryReadRequested(item, ref handover))
            {
                return false;
            }
        }

        // The RRC context must be whole.
        return rest.Length >= 2 && rest[0] < 0xC0
            && (rest[0] < 0x80 ? 1 + rest[0] : 2 + ((rest[0] & 0x3F) << 8 | rest[1])) <= rest.Length;
    }

    /// <summary>The E-RABs Admitted List of 9.1.1.2.</summary>
    public static bool TryReadAdmitted(ReadOnlySpan<byte> value, ref HandoverEvent handover)
    {
        if (value.IsEmpty)
        {
            return false;
        }

        ReadOnlySpan<byte> rest = value[1..];
        (handover.AdmittedCount, handover.AdmittedBearers) = ((ushort)(1 + value[0]), 0);
        for (int left = handover.AdmittedCount; left > 0; left--)
        {
            // An extension bit, a bit for each tunnel, one for extensions, and five bits of ID
            if (!PlainFraming.TryTakeField(ref rest, out int id, out ReadOnlySpan<byte> item)
                || id != IeId.ERABsAdmittedItem || item.Length < 2 || (item[0] & 0x98) != 0)
            {
                return false;
            }

            int end = (item[0] & 0x60) == 0 ? 2 : SkipTunnel(item, 1, zeroBits: 3, skippedBits: 1);
            if (((item[0] & 0x60) == 0x60 ? SkipTunnel(item, end, zeroBits: 3, skippedBits: 0) : end) > item.Length)
            {
                return false;
            }

            handover.AdmittedBearers |= (ushort)(1 << ((item[0] & 7) << 1 | item[1] >> 7));
        }

        return true;
    }

    /// <summary>An octet each for the preamble with the ID, the QoS preamble, the QCI and the priority.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryReadRequested(ReadOnlySpan<byte> item, ref HandoverEvent handover)
    {
        const uint HasForwarding = 0x4000_0000, HasGuarantee = 0x0040_0000;
        if (!BinaryPrimitives.TryReadUInt32BigEndian(item, out uint start) || (start & 0xB0A0_00C0) != 0)
        {
            return false;
        }

        int at = 4, bearer = (int)(start >> 24) & 15;
        if ((start & HasGuarantee) != 0)
        {
            at = (Octet(item, at) & 0xC0) == 0 ? SkipBitRate(item, at, shift: 3) : Declined;
            at = SkipBitRate(item, SkipBitRate(item, SkipBitRate(item, at, shift: 5), shift: 5), shift: 5);
        }

        // The proposal to forward has only one value, and so only its extension bit.
        if (SkipTunnel(item, at, zeroBits: (start & HasForwarding) != 0 ? 4 : 3, skippedBits: 0) > item.Length)
        {
            return false;
        }

        handover.RequestedBearers |= (ushort)(1 << bearer);
        handover.Qcis[bearer] = (byte)(start >> 8);
        return true;
    }

    /// <summary>9.2.11: three bits count the octets that follow. A rate that needs five may be out of range.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int SkipBitRate(ReadOnlySpan<byte> bytes, int at, int shift)
    {
        int octets = 1 + ((Octet(bytes, at) >> shift) & 7);
        return octets < 5 || (octets == 5 && Octet(bytes, at + 1) < 2) ? at + 1 + octets : Declined;
    }

    /// <summary>9.2.1: zero bits of preamble, eight bits for the address's length, the address, and the TEID.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int SkipTunnel(ReadOnlySpan<byte> bytes, int at, int zeroBits, int skippedBits)
    {
        const int MostAddressBits = 160, TeidBytes = 4;
        int word = (Octet(bytes, at) << 8 | Octet(bytes, at + 1)) & (0xFFFF >> skippedBits);
        int addressBits = 1 + (word >> (8 - skippedBits - zeroBits));
        return addressBits <= MostAddressBits ? at + 2 + ((addressBits + 7) >> 3) + TeidBytes : Declined;
    }

    /// <summary>Beyond the end it is all ones, which no step takes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Octet(ReadOnlySpan<byte> bytes, int at) => (uint)at < (uint)bytes.Length ? bytes[at] : 0xFF;
}
