namespace X2Stream.Simulate.Timing;

/// <summary>
/// The one source of chance: SplitMix64. Unlike <see cref="Random"/>, its sequence cannot change with the runtime.
/// </summary>
internal sealed class Dice(long seed)
{
    private ulong _state = (ulong)seed;

    public ulong Bits()
    {
        ulong mixed = _state += 0x9E3779B97F4A7C15;
        mixed = (mixed ^ (mixed >> 30)) * 0xBF58476D1CE4E5B9;
        mixed = (mixed ^ (mixed >> 27)) * 0x94D049BB133111EB;
        return mixed ^ (mixed >> 31);
    }

    /// <summary>From 0 up to, but not including, 1.</summary>
    public double Share() => (Bits() >> 11) * (1.0 / (1L << 53));

    public bool Chance(double share) => Share() < share;

    public int Below(int count) => (int)(Share() * count);

    public double Between(double low, double high) => low + (Share() * (high - low));

    /// <summary>A pause in microseconds.</summary>
    public long Milliseconds(double low, double high) => (long)(Between(low, high) * Scheduler.Millisecond);

    /// <summary>A pause in microseconds.</summary>
    public long Seconds(double low, double high) => (long)(Between(low, high) * Scheduler.Second);

    public double Exponential(double mean) => -mean * Math.Log(1 - Share());

    public T Pick<T>(IReadOnlyList<T> items) => items[Below(items.Count)];

    public byte[] Bytes(int count)
    {
        byte[] bytes = new byte[count];
        for (int i = 0; i < count; i++)
        {
            bytes[i] = (byte)Bits();
        }

        return bytes;
    }
}
