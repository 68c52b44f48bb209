using System.Buffers.Binary;
using System.Net;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Findings;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Windows;

namespace X2Stream.Aggregate.Topology;

/// <summary>Writes the rows of <c>links</c> and <c>link_events</c>.</summary>
internal sealed class LinkRows(StageOutput output, IdLengths idLengths, FlappingLinks flapping)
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
        RowWriter row = output.Rows.Add(HealthTables.Links);
        row.Time(link.WindowStart);
        row.Code(summed.Link);
        row.Node(idLengths.NodeOf(link.Peers[0]));
        row.Node(idLengths.NodeOf(link.Peers[1]));
        row.Boolean(link.Peers[0].IsInferred);
        row.Boolean(link.Peers[1].IsInferred);
        row.Text(AddressesOf(paths, 0));
        row.Text(AddressesOf(paths, 1));
        row.Boolean(paths.IsEmpty);
        row.Label(link.State);
        row.Int32(link.Traffic.Messages[0]);
        row.Int32(link.Traffic.Messages[1]);
        row.Int32(link.Traffic.Undecodable);
        row.Int32(link.Traffic.Setups);
        row.Int32(link.Traffic.SetupFailures);
        row.Int32(link.Traffic.Resets);
        row.Int32(link.Traffic.Downs);
        row.Int32(link.Traffic.Retransmissions);
        row.Int32(link.Traffic.ProbeLoss);
        row.Boolean(link.WindowStart < gapEnd);
        row.End();
        flapping.Add(link);
    }

    public void HandleTurn(in Event turned)
    {
        ref readonly LinkTurnEvent turn = ref turned.Body<LinkTurnEvent>();
        RowWriter row = output.Rows.Add(HealthTables.LinkEvents);
        row.Time(turned.Time);
        row.Code(turned.Link);
        row.Label(turn.Turn);
        row.Node(idLengths.NodeOf(turn.Node));
        row.Node(idLengths.NodeOf(turn.Other));
        row.Cause(turn.Cause);
        row.Int32(turn.TimeToWaitS == 0 ? null : turn.TimeToWaitS);
        row.Int32(turn.Sequence);
        row.End();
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
