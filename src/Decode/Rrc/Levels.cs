namespace X2Stream.Decode.Rrc;

/// <summary>The lower edge of a reported step (TS 36.133, 9.1.4 and 9.1.7; TS 38.133, 10.1.6 and 10.1.16).</summary>
internal static class Levels
{
    public static short RsrpDbm(int value) => (short)(value - 141);

    public static sbyte RsrqHalfDb(int value) => (sbyte)(value - 40);

    public static short NrRsrpDbm(int value) => (short)(value - 157);

    public static sbyte NrSinrHalfDb(int value) => (sbyte)(value - 47);
}
