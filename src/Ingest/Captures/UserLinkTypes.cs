using System.Globalization;
using X2Stream.Ingest.Messages;

namespace X2Stream.Ingest.Captures;

/// <summary>What the link types 147 to 162 hold, which only the maker of a capture knows.</summary>
internal sealed class UserLinkTypes
{
    public const int First = 147, Last = 162;

    private static readonly Dictionary<string, int> Contents = new(StringComparer.OrdinalIgnoreCase)
    {
        ["x2ap"] = WholeMessages.BareLinkType,
        ["sctp"] = 248,
        ["ip"] = 101,
        ["ethernet"] = 1,
        ["exported-pdu"] = WholeMessages.LinkType,
    };

    private readonly (int LinkType, int HeaderBytes)?[] _meanings = new (int, int)?[Last - First + 1];

    /// <summary>Reads <c>[TYPE=]CONTENT[+BYTES]</c>. Without a type it is all of them. Null for no text.</summary>
    /// <exception cref="FormatException">A text is wrong.</exception>
    public static UserLinkTypes? Parse(IReadOnlyList<string> texts)
    {
        var types = new UserLinkTypes();
        foreach (string text in texts)
        {
            string[] sides = text.Split('=', 2, StringSplitOptions.TrimEntries), content = sides[^1].Split('+', 2);
            (ushort type, ushort headerBytes) = (0, 0);
            if (!Contents.TryGetValue(content[0], out int linkType)
                || (sides.Length == 2 && !(TryParse(sides[0], out type) && type is >= First and <= Last))
                || (content.Length == 2 && !TryParse(content[1], out headerBytes)))
            {
                throw new FormatException($"'{text}' is not a type from {First} to {Last} and its content, as "
                    + $"147=x2ap. The contents are {string.Join(", ", Contents.Keys)}.");
            }

            (type == 0 ? types._meanings : types._meanings.AsSpan(type - First, 1)).Fill((linkType, headerBytes));
        }

        return texts.Count == 0 ? null : types;
    }

    public void Apply(Span<Frame> frames)
    {
        foreach (ref Frame frame in frames)
        {
            if (frame.LinkType is >= First and <= Last && _meanings[frame.LinkType - First] is var (type, header))
            {
                int skipped = Math.Min(header, frame.Length);
                (frame.LinkType, frame.Offset, frame.Length) = (type, frame.Offset + skipped, frame.Length - skipped);
                frame.WireLength -= Math.Min((uint)skipped, frame.WireLength);
            }
        }
    }

    private static bool TryParse(string text, out ushort number) =>
        ushort.TryParse(text, CultureInfo.InvariantCulture, out number);
}
