using System.Globalization;
using System.Text.RegularExpressions;

namespace X2Stream.Cli.Decoding;

/// <summary>
/// The bytes of one dump, whose rows begin with an offset and may end with the bytes as text: those of Wireshark,
/// tcpdump, xxd, od and hexdump.
/// </summary>
internal sealed partial class HexDump
{
    private const int MostBytes = 4 << 20, MostGroupsInRow = 256;

    private static readonly int[] Radixes = [16, 8, 10];

    private readonly List<byte> _bytes = [];
    private string? _firstOffset;
    private int _radix, _lastRowBytes;
    private bool _repeats;

    public byte[] Bytes => [.. _bytes];

    /// <summary>Why the rows do not make one run of bytes.</summary>
    public string? Error { get; private set; }

    /// <summary>Whether the line begins with an offset, rather than with a PDU's first bytes.</summary>
    public static bool IsRow(string line) => Parse(line) is { Success: true, Groups: var parts }
        && parts["gap"].Value is var gap && parts["offset"].Value is var offset
        && parts["rest"].ValueSpan.IndexOfAny(' ', '\t') is var firstGroup
        && (gap.Contains(':') || (firstGroup == 2 && (gap is not [not '\t'] || IsZero(offset)))
            || (offset.Length >= 7 && IsZero(offset) && firstGroup > 0));

    /// <summary>Takes the line, unless it belongs to no dump or begins the next.</summary>
    public bool TryAdd(string line)
    {
        // od and hexdump put a star for rows like the one before, and end with a bare offset.
        if (line.Trim() == "*")
        {
            return _repeats = true;
        }

        GroupCollection parts = Parse(line).Groups;
        string offset = parts["offset"].Value;
        if (_firstOffset is not null)
        {
            if (offset.Length != _firstOffset.Length || offset == _firstOffset || IsZero(offset))
            {
                return false;
            }

            if (!TryMoveTo(offset, isEnd: parts["rest"].Length == 0))
            {
                Error ??= "a row's offset does not follow from the rows before it";
            }
        }

        // od and hexdump show words in the machine's order; xxd and tcpdump, known by their colon, as they stand.
        _firstOffset ??= offset;
        byte[] row = ReadRow(parts["rest"].Value, littleEndian: offset.Length > 4 && !parts["gap"].Value.Contains(':'));
        _bytes.AddRange(Error is null ? row : []);
        Error ??= _bytes.Count > MostBytes ? $"the dump has over {MostBytes} bytes" : null;
        (_lastRowBytes, _repeats) = (row.Length, false);
        return true;
    }

    /// <summary>Mail and web pages turn runs of spaces into ones that do not break.</summary>
    private static Match Parse(string line) => Row().Match(line.Replace('\u00A0', ' '));

    private static bool IsZero(string offset) => !offset.AsSpan().ContainsAnyExcept('0');

    /// <summary>The text column can look like hex, so it is known by showing the very bytes before it.</summary>
    private static byte[] ReadRow(string text, bool littleEndian)
    {
        List<byte> bytes = [];
        Match group = Group().Match(text);
        int width = group.Groups[1].Length;
        for (int n = 0; group.Success && n < MostGroupsInRow; group = group.NextMatch(), n++)
        {
            string digits = group.Groups[1].Value, rest = text[(group.Index + group.Length)..];
            bool octal = width is 3 or 6 && digits.Length == width
                && !digits.AsSpan().ContainsAnyExceptInRange('0', '7');
            if (!octal && digits.Length % 2 == 1)
            {
                break;
            }

            byte[] value = Convert.FromHexString(
                octal ? Convert.ToInt32(digits, 8).ToString("X6", CultureInfo.InvariantCulture)[^(width / 3 * 2)..]
                : digits);
            bytes.AddRange(littleEndian ? value.Reverse() : value);
            if (rest is ['\t', ..] or [' ', ' ', ' ', ..] || (rest is [' ', ' ', ..] && Shows(rest, bytes)))
            {
                break;
            }
        }

        return [.. bytes];
    }

    private static bool Shows(string text, List<byte> bytes) => text.Replace(" ", "").Replace('·', '.')
        == string.Concat(bytes.Where(value => value != ' ')
            .Select(value => value is > 32 and < 127 ? (char)value : '.'));

    private static long? OffsetOf(string digits, int radix) =>
        digits.All(digit => radix == 16 || digit < '0' + radix) ? Convert.ToInt64(digits, radix) : null;

    /// <summary>The second row tells whether offsets are hex, octal or decimal.</summary>
    private bool TryMoveTo(string offset, bool isEnd)
    {
        foreach (int radix in Radixes.Where(radix => _radix == 0 || radix == _radix))
        {
            long? place = OffsetOf(offset, radix) - OffsetOf(_firstOffset!, radix);
            while (_repeats && _radix != 0 && _lastRowBytes > 0 && _bytes.Count < place && place <= MostBytes)
            {
                _bytes.AddRange(_bytes[^Math.Min(_lastRowBytes, _bytes.Count)..]);
                _repeats = _bytes.Count > 0;
            }

            // The last word may be filled up with zeros.
            if (place == _bytes.Count || (isEnd && place > 0 && _bytes.Count - place is > 0 and < 4
                && _bytes[(int)place..].TrueForAll(value => value == 0)))
            {
                _bytes.RemoveRange((int)place, _bytes.Count - (int)place);
                _radix = radix;
                return true;
            }
        }

        return false;
    }

    [GeneratedRegex(@"^[\s\uFEFF]*(?:0x)?(?<offset>[0-9a-fA-F]{4,8})(?:(?<gap>:?\s+)(?<rest>.*))?$")]
    private static partial Regex Row();

    [GeneratedRegex(@"\G *(?:- *)?([0-9a-fA-F]+)(?=[\s-]|$)")]
    private static partial Regex Group();
}
