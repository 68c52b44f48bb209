namespace X2Stream.Ingest.Tests.Wire;

/// <summary>Numbers in network order.</summary>
internal static class Bytes
{
    public static byte[] U16(long value) => [(byte)(value >> 8), (byte)value];

    public static byte[] U32(long value) => [.. U16(value >> 16), .. U16(value)];

    public static byte[] Zeros(int count) => new byte[count];

    public static byte[] Padded(byte[] bytes) => [.. bytes, .. Zeros(-bytes.Length & 3)];

    /// <summary>A payload that differs for each seed.</summary>
    public static byte[] Pattern(int seed, int length = 24)
    {
        byte[] bytes = new byte[length];
        new Random(seed).NextBytes(bytes);
        return bytes;
    }
}
