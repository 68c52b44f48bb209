using System.Buffers.Binary;
using System.Net;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Topology;

/// <summary>Writes the rows of <c>links</c> and <c>link_events</c>.</summary>
internal sealed class LinkRows(StageContext stage)
{
    /// <summary>The longest is an IPv6 address in brackets, with a port and a space.</summary>
    private const int LongestEndpoint = 56;

    /// <summary>At this many the texts are forgotten, and formatted again as they are needed.</summary>
    private const int MostEndTexts = 1 << 15;

    private readonly Dictionary<(UInt128 Address, ushort Port), string?> _endTexts = [];

    public void HandleWindow(in Event summed, long gapEnd)
    {
        ref readonly LinkWindowEvent link = ref summed.Body<LinkWindowEvent>();
        ReadOnlySpan<LinkPath> paths = summed.Tail<LinkWindowEvent, LinkPath>();
        var window = new Window(link.WindowStart, summed.Time + 1, false, false, Partial: link.WindowStart < gapEnd);
        stage.Write(HealthTables.Links, window, new(summed.Link, AddressesOf(paths, 0), AddressesOf(paths, 1)), link);
    }

    public void HandleLinkChange(in Event changed)
    {
        ReadOnlySpan<byte> octets = changed.Tail<LinkChangeEvent, byte>();
        string? tnl = octets.IsEmpty ? null : Convert.ToHexStringLower(octets);
        LinkChangeEvent change = changed.Body<LinkChangeEvent>();
        stage.Write(HealthTables.LinkEvents, new(changed.Time, changed.Link, change, tnl, stage.Names));
    }

    private static ReadOnlySpan<byte> EndOf(ReadOnlySpan<LinkPath> paths, int path, int side) =>
        ((ReadOnlySpan<byte>)paths[path]).Slice(side * LinkPath.SideLength, LinkPath.SideLength);

    /// <summary>Every window names every link's addresses again, so the text of a single one is kept.</summary>
    private string? AddressesOf(ReadOnlySpan<LinkPath> paths, int side)
    {
        if (paths.Length != 1)
        {
            return FormatAll(paths, side);
        }

        ReadOnlySpan<byte> end = EndOf(paths, 0, side);
        var key = (BinaryPrimitives.ReadUInt128BigEndian(end),
            BinaryPrimitives.ReadUInt16BigEndian(end[LinkPath.AddressLength..]));
        if (!_endTexts.TryGetValue(key, out string? text))
        {
            if (_endTexts.Count == MostEndTexts)
            {
                _endTexts.Clear();
            }

            _endTexts[key] = text = FormatAll(paths, side);
        }

        return text;
    }

    private static string? FormatAll(ReadOnlySpan<LinkPath> paths, int side)
    {
        Span<char> text = stackalloc char[Links.LinkTable.MostPaths * LongestEndpoint];
        int length = 0;
        for (int i = 0; i < paths.Length; i++)
        {
            int first = 0;
            while (!EndOf(paths, first, side).SequenceEqual(EndOf(paths, i, side)))
            {
                first++;
            }

            length += first == i ? Format(EndOf(paths, i, side), text[length..]) : 0;
        }

        return length == 0 ? null : new string(text[..(length - 1)]);
    }

    private static int Format(ReadOnlySpan<byte> end, Span<char> text)
    {
        int port = BinaryPrimitives.ReadUInt16BigEndian(end[LinkPath.AddressLength..]), length;
        ReadOnlySpan<byte> mappedIpv4 = [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xFF, 0xFF];
        _ = end.StartsWith(mappedIpv4)
            ? text.TryWrite($"{end[12]}.{end[13]}.{end[14]}.{end[15]}:{port} ", out length)
            : text.TryWrite($"[{new IPAddress(end[..LinkPath.AddressLength])}]:{port} ", out length);
        return length;
    }
}
