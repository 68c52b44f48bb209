using System.Text;
using X2Stream.Decode;

namespace X2Stream.Cli.Decoding;

/// <summary>A message of hex input, or why its lines hold none.</summary>
internal readonly record struct HexMessage(long Line, byte[] Bytes, string? Error);

/// <summary>
/// Finds where each message of hex input ends. A dump is one message. Any other line is one too, unless the length in
/// its envelope shows that it was wrapped. No line is read before it is needed, since someone may be typing them.
/// </summary>
/// <param name="lines">The lines, with null for one that is too long.</param>
internal sealed class HexMessages(IEnumerator<string?> lines)
{
    private readonly List<(string Text, HexLine Hex)> _ahead = [];
    private readonly PerContext _context = new();
    private long _taken;

    public HexMessage? Next()
    {
        while (TryLookAt(0))
        {
            if (HexDump.IsRow(_ahead[0].Text))
            {
                return TakeDump();
            }

            HexLine first = _ahead[0].Hex;
            if (first.Digits.Length > 0 && (CountWrapped() ?? CountWrappedAndBroken()) is { } count)
            {
                string digits = string.Concat(_ahead.Take(count).Select(line => line.Hex.Digits));
                return Take(count, new HexLine(digits, digits.Length % 2 == 0 ? null : "an odd number of hex digits"));
            }

            if (Take(1, first) is not { Bytes: [], Error: null } and var message)
            {
                return message;
            }
        }

        return null;
    }

    /// <summary>
    /// The digits of the PDU that begins with these, or at least, where they end before a length that tells. Three
    /// octets come before the body, whose length is that of X.691 11.9.3.6 to 11.9.3.8.
    /// </summary>
    private static long DigitsOfPdu(StringBuilder digits)
    {
        for (int at = 3; ;)
        {
            int first = Octet(at);
            if (first < 0xC0)
            {
                return 2L * (first < 0x80 ? at + 1 + first : at + 2 + ((first & 0x3F) << 8 | Octet(at + 1)));
            }

            at += 1 + ((first & 7) << 14);
        }

        int Octet(int at) => 2 * at + 2 <= digits.Length ? Convert.ToInt32(digits.ToString(2 * at, 2), 16) : 0;
    }

    /// <summary>A kind of PDU, any procedure, a criticality, a length, and the start of a list of IEs.</summary>
    private static bool BeginsPdu(string digits) =>
        digits is ['0' or '2' or '4', '0', _, _, '0' or '4' or '8', '0', var length, _, ..]
        && digits.AsSpan(Math.Min(digits.Length, length < '8' ? 8 : 10)).StartsWith("0000")
        && !digits.AsSpan(6).StartsWith("00");

    /// <summary>The lines that end just where the PDU does, and whose IEs fit, if there is more than one.</summary>
    private int? CountWrapped()
    {
        var digits = new StringBuilder(_ahead[0].Hex.Digits);
        int count = 1;
        for (; digits.Length < Math.Min(DigitsOfPdu(digits), HexInput.MaxLineChars) && IsHex(count); count++)
        {
            digits.Append(_ahead[count].Hex.Digits);
        }

        if (count == 1 || digits.Length != DigitsOfPdu(digits))
        {
            return null;
        }

        foreach (IeField _ in X2apMessage.Read(Convert.FromHexString(digits.ToString()), _context).Ies)
        {
        }

        // A cut PDU and the next can add up by chance, but no wrapped line is longer than the first.
        string second = _ahead[1].Hex.Digits;
        return _context.Failed || (second.Length > _ahead[0].Hex.Digits.Length && BeginsPdu(second)) ? null : count;
    }

    /// <summary>Lines of one width, of which only the first begins a PDU, are one bad message and not many.</summary>
    private int? CountWrappedAndBroken()
    {
        string first = _ahead[0].Hex.Digits;
        if (!BeginsPdu(first) || first.Length >= DigitsOfPdu(new StringBuilder(first)))
        {
            return null;
        }

        int count = 1;
        while (Width(count - 1) == first.Length && count * first.Length < HexInput.MaxLineChars && IsHex(count)
            && Width(count) <= first.Length && !BeginsPdu(_ahead[count].Hex.Digits))
        {
            count++;
        }

        return count > 1 && Width(1) == first.Length ? count : null;

        int Width(int line) => _ahead[line].Hex.Digits.Length;
    }

    private bool IsHex(int line) => TryLookAt(line) && _ahead[line].Hex.Digits.Length > 0;

    private HexMessage TakeDump()
    {
        (var dump, long first) = (new HexDump(), _taken + 1);
        for (; TryLookAt(0) && dump.TryAdd(_ahead[0].Text); _taken++)
        {
            _ahead.RemoveAt(0);
        }

        return new HexMessage(first, dump.Bytes, dump.Error);
    }

    private HexMessage Take(int count, HexLine joined)
    {
        _ahead.RemoveRange(0, count);
        _taken += count;
        return new HexMessage(
            _taken - count + 1, joined.Error is null ? Convert.FromHexString(joined.Digits) : [], joined.Error);
    }

    private bool TryLookAt(int line)
    {
        if (line == _ahead.Count && lines.MoveNext())
        {
            _ahead.Add(lines.Current is { } text
                ? (text, HexLine.Parse(text))
                : ("", new HexLine("", $"the line has over {HexInput.MaxLineChars} characters")));
        }

        return line < _ahead.Count;
    }
}
