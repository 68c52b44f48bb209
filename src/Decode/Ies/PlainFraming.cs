using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace X2Stream.Decode;

/// <summary>
/// Walks PDUs and IEs by whole octets, which is all that the usual ones need. It knows no errors: what it does not
/// take, a <see cref="PerReader"/> must read.
/// </summary>
internal static class PlainFraming
{
    /// <summary>
    /// Takes a PDU or an IE off the front: three octets that end in a criticality, and an open type in one piece.
    /// </summary>
    /// <param name="rest">Stays as it is where the answer is false.</param>
    /// <param name="name">The first two octets: an IE's id, or a PDU's kind and procedure code.</param>
    /// <param name="value">The open type's contents.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryTakeField(scoped ref ReadOnlySpan<byte> rest, out int name, out ReadOnlySpan<byte> value)
    {
        const uint NoCriticality = 0xC000;
        if (rest.Length >= 5 && BinaryPrimitives.ReadUInt32BigEndian(rest) is var header
            && (header & NoCriticality) != NoCriticality)
        {
            // X.691 11.9.3.6 and 11.9.3.7
            (int start, int length) = (4, (byte)header);
            if (length >= 0x80)
            {
                (start, length) = (5, length < 0xC0 ? (length & 0x3F) << 8 | rest[4] : int.MaxValue);
            }

            if (length <= rest.Length - start)
            {
                name = (int)(header >> 16);
                value = rest.Slice(start, length);
                rest = rest[(start + length)..];
                return true;
            }
        }

        name = 0;
        value = default;
        return false;
    }
}
