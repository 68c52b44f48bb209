using System.Formats.Asn1;

namespace X2Stream.Decode;

/// <summary>The contents octets of an OBJECT IDENTIFIER (X.690 8.19).</summary>
internal static class ObjectIdentifier
{
    // The framework's reader takes arcs of up to 128 bits, as UUIDs need, and up to 64 of them.
    private const int MaxArcOctets = 19;
    private const int MaxArcs = 63;

    public static bool IsValid(ReadOnlySpan<byte> contents)
    {
        int arcs = 0;
        for (; !contents.IsEmpty; arcs++)
        {
            int octets = contents.IndexOfAnyInRange((byte)0, (byte)0x7F) + 1;
            if (octets is 0 or > MaxArcOctets || contents[0] == 0x80 || (octets == MaxArcOctets && contents[0] > 0x83))
            {
                return false;
            }

            contents = contents[octets..];
        }

        return arcs is > 0 and <= MaxArcs;
    }

    /// <summary>The dotted form of valid contents.</summary>
    public static string Format(ReadOnlySpan<byte> contents)
    {
        byte[] encoded = [(byte)UniversalTagNumber.ObjectIdentifier, 0x82, (byte)(contents.Length >> 8),
            (byte)contents.Length, .. contents];
        return AsnDecoder.ReadObjectIdentifier(encoded, AsnEncodingRules.BER, out _);
    }
}
