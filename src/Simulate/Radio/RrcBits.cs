using X2Stream.Decode;

namespace X2Stream.Simulate.Radio;

/// <summary>RRC is unaligned PER, which for the few fields that the simulator sends is a row of bits.</summary>
internal static class RrcBits
{
    public static PerWriter Bits(params ReadOnlySpan<(int Value, int Bits)> fields) => new PerWriter().Add(fields);

    public static PerWriter Add(this PerWriter writer, params ReadOnlySpan<(int Value, int Bits)> fields)
    {
        foreach ((int value, int bits) in fields)
        {
            writer.WriteBits((ulong)value, bits);
        }

        return writer;
    }

    // X.691 11.9.3.6 and 11.9.3.7, without the alignment.
    public static PerWriter AddOctets(this PerWriter writer, ReadOnlySpan<byte> octets) =>
        writer.Add(octets.Length < 128 ? (octets.Length, 8) : (0x8000 | octets.Length, 16)).AddFixed(octets);

    public static PerWriter AddFixed(this PerWriter writer, ReadOnlySpan<byte> octets)
    {
        foreach (byte octet in octets)
        {
            writer.WriteBits(octet, 8);
        }

        return writer;
    }

    /// <summary>PLMN-Identity 001-01.</summary>
    public static PerWriter AddPlmn(this PerWriter writer) => writer.Add((1, 1), (0x001, 12), (0, 1), (0x01, 8));

    public static PerWriter AddIdentity(this PerWriter writer, uint eci) => writer.Add(((int)eci, 28));

    public static PerWriter AddRsrp(this PerWriter writer, double dbm) =>
        writer.Add(((int)Math.Clamp(dbm + 141, 0, 97), 7));

    public static byte[] ToArray(this PerWriter writer) => writer.Bytes.ToArray();
}
