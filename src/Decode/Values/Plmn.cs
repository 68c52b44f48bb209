namespace X2Stream.Decode.Values;

/// <summary>A PLMN Identity: its three octets as X2AP sends them (9.2.4), the first one highest.</summary>
internal readonly record struct Plmn(uint Octets)
{
    private const uint Filler = 0xF;

    /// <summary>Takes three digits of MCC and two or three of MNC.</summary>
    public static bool TryParse(ReadOnlySpan<char> mcc, ReadOnlySpan<char> mnc, out Plmn plmn)
    {
        plmn = default;
        if (mcc.Length != 3 || mnc.Length is not (2 or 3)
            || mcc.ContainsAnyExceptInRange('0', '9') || mnc.ContainsAnyExceptInRange('0', '9'))
        {
            return false;
        }

        uint octets = mnc.Length == 2 ? Filler << ShiftOf(3) : 0;
        for (int i = 0; i < 3; i++)
        {
            octets |= (uint)(mcc[i] - '0') << ShiftOf(i);
        }

        for (int i = 0; i < mnc.Length; i++)
        {
            octets |= (uint)(mnc[i] - '0') << ShiftOf(6 - mnc.Length + i);
        }

        plmn = new Plmn(octets);
        return true;
    }

    public static int Format(long code, Span<byte> utf8) => new Plmn((uint)code).Format(utf8);

    /// <summary>Writes <c>MCC-MNC</c>. A digit that is not decimal shows as a hex digit.</summary>
    public int Format(Span<byte> utf8)
    {
        int length = 0;
        for (int i = 0; i < 6; i++)
        {
            uint digit = (Octets >> ShiftOf(i)) & 15;
            if (i == 3)
            {
                utf8[length++] = (byte)'-';
                if (digit == Filler)
                {
                    continue;
                }
            }

            utf8[length++] = "0123456789abcdef"u8[(int)digit];
        }

        return length;
    }

    /// <summary>Writes <c>MCC-MNC-NUMBER</c>, the form of cells and nodes.</summary>
    public int Format(ulong number, Span<byte> utf8)
    {
        int length = Format(utf8);
        utf8[length++] = (byte)'-';
        System.Buffers.Text.Utf8Formatter.TryFormat(number, utf8[length..], out int digits);
        return length + digits;
    }

    public override string ToString() => CodeText.Of(Octets, Format);

    // Each octet has its earlier digit in the low half.
    private static int ShiftOf(int digit) => 16 - (8 * (digit / 2)) + (4 * (digit % 2));
}
