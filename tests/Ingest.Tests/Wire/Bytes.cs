namespace X2Stream.Ingest.Tests.Wire;

/// <summary>Numbers in network order.</summary>
internal static class Bytes
{
    public static byte[] U16(long value) => [(byte)(value >> 8), (byte)value];

    public static byte[] U32(long value) => [(byte)(value >> 24), (byte)(value >> 16), (byte)(value >> 8), (byte)value];

    public static byte[] Zeros(int count) => new byte[count];

    public static byte[] Padded(byte[] bytes) => [.. bytes, .. Zeros(-bytes.Length & 3)];

    public static byte[] Joined(IEnumerable<byte[]> parts)
    {
        var whole = new MemoryStream();
        foreach (byte[] part in parts)
        {
            whole.Write(part);
        }

        return whole.ToArray();
    }

    /// <summary>A payload that differs for each seed.</summary>
    public static byte[] Pattern(int seed, int length = 24)
    {
        byte[] bytes = new byte[length];
        for (ulong i = 0, state = (ulong)seed; i < (ulong)length; i++)
        {
            state = state * 6364136223846793005 + 1442695040888963407;
            bytes[i] = (byte)(state >> 56);
        }

        return bytes;
    }
}
