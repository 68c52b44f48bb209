namespace X2Stream.Aggregate.Mobility;

/// <summary>The text for the 16 bits of a UE's security capabilities (9.2.29). Every UE has algorithm 0.</summary>
internal static class Algorithms
{
    public static int FormatEncryption(long bits, Span<byte> utf8) => Format("EEA"u8, bits, utf8);

    public static int FormatIntegrity(long bits, Span<byte> utf8) => Format("EIA"u8, bits, utf8);

    private static int Format(ReadOnlySpan<byte> family, long bits, Span<byte> utf8)
    {
        int length = 0;
        for (int algorithm = 0; algorithm <= 16; algorithm++)
        {
            if (algorithm == 0 || ((bits >> (16 - algorithm)) & 1) != 0)
            {
                family.CopyTo(utf8[length..]);
                System.Buffers.Text.Utf8Formatter.TryFormat(
                    algorithm, utf8[(length + family.Length)..], out int digits);
                length += family.Length + digits;
                utf8[length++] = (byte)' ';
            }
        }

        return length - 1;
    }
}
