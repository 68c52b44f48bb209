namespace X2Stream.Ingest.Captures;

/// <summary>An interface block, with the resolution and offset of its clock.</summary>
internal readonly record struct PcapngInterface(int LinkType, uint SnapLength, byte Resolution, long OffsetSeconds)
{
    public const byte Microseconds = 6, Nanoseconds = 9;

    public long ToTime(ulong ticks)
    {
        if (OffsetSeconds == 0 && Resolution is Microseconds or Nanoseconds)
        {
            ulong usual = Resolution == Microseconds ? ticks : ticks / 1000;
            return usual <= Frame.LatestTime ? (long)usual : Frame.NoTime;
        }

        // The top bit chooses between powers of two and of ten.
        Int128 time = (Int128)ticks * 1_000_000;
        if (Resolution >= 0x80)
        {
            // No binary tick falls on a microsecond, so a fine one that has a microsecond's start in it gets that.
            int bits = Resolution & 0x7F;
            time = (time + (bits >= 22 ? 999_999 : 0)) >> bits;
        }
        else
        {
            Int128 ticksPerSecond = 1;
            for (int digit = 0; digit < Math.Min((int)Resolution, 30); digit++)
            {
                ticksPerSecond *= 10;
            }

            time /= ticksPerSecond;
        }

        time += (Int128)OffsetSeconds * 1_000_000;
        return time >= 0 && time <= Frame.LatestTime ? (long)time : Frame.NoTime;
    }
}
