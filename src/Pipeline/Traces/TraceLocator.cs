using System.Runtime.InteropServices;
using X2Stream.Decode;
using X2Stream.Decode.Readers;
using X2Stream.Decode.Rrc;
using X2Stream.Ingest.Traces;
using MessageType = X2Stream.Decode.X2ap.MessageType;

namespace X2Stream.Pipeline.Traces;

/// <summary>
/// Works out the eNB and the cells of a trace. Its messages go before its names, which may be a planner's numbers:
/// a HANDOVER REQUEST names two cells, and the trace's own is the one that keeps coming back.
/// </summary>
internal sealed class TraceLocator(TraceHints hints, bool readsRrc) : ITraceLocator
{
    private const int MostRequestsOfCell = 100, MostSessions = 100_000;

    private readonly MessageReader _x2ap = new(IeBindings.None, opensContainers: false);
    private readonly ReconfigurationReader _reconfiguration = new();
    private readonly PerContext _context = new();
    private readonly Dictionary<string, NamedCell> _cells = [];

    /// <summary>For messages that name no cell: each session's request, or the default if it has several.</summary>
    private readonly Dictionary<long, Request> _sessions = [];
    private NodeId _enb;
    private Plmn? _plmn;

    public IEnumerable<string> Warnings =>
        _cells.Where(cell => cell.Value.LostReports > 0).ToArray() is [var first, ..] lost
        ? [$"{lost.Sum(cell => cell.Value.LostReports)} measurement reports were left out, as their cell is unknown. "
            + RemedyFor(first.Key)]
        : [];

    public int Note(TracedKind kind, string cell, long session, ReadOnlySpan<byte> message)
    {
        NamedCell named = CollectionsMarshal.GetValueRefOrAddDefault(_cells, cell, out _) ??= new();
        if (kind != TracedKind.X2ap)
        {
            // Of a broken reconfiguration one byte goes on, which the analysis counts as broken.
            return !readsRrc ? 0
                : kind == TracedKind.MeasurementReport ? message.Length
                : _reconfiguration.Read(message) ? _reconfiguration.BytesNeeded
                : 1;
        }

        bool notesSession = cell == "" && session != 0 && _sessions.Count < MostSessions;
        if ((notesSession || named.Requests.Count < MostRequestsOfCell) && ReadRequest(message) is { } request)
        {
            if (named.Requests.Count < MostRequestsOfCell)
            {
                named.Requests.Add(request);
            }

            if (notesSession && !_sessions.TryAdd(session, request) && _sessions[session].Source != request.Source)
            {
                _sessions[session] = default;
            }
        }

        return message.Length;
    }

    public long Locate(TraceHeader header)
    {
        _plmn = hints.PlmnOf(header);
        int? named = hints.EnbIdOf(header, _cells.Keys);
        NodeId listed = hints.ListedEnb(header, _cells.Keys, _plmn);
        int requests = _cells.Values.Sum(cell => cell.Requests.Count);
        _enb = Best(
            from cell in _cells
            let number = TraceHints.NumberOf(cell.Key)
            from request in cell.Value.Requests
            from end in request.Cells.DistinctBy(each => EnbOf(each, named))
            group HasNumber(end, number) by EnbOf(end, named) into ends
            let isStated = (ends.Key.Id == named || ends.Key == listed) && 2 * ends.Count() >= requests
            select (ends.Key, (isStated, ends.Count(), ends.Count(hasNumber => hasNumber))));
        _enb = !_enb.IsNone ? _enb
            : !listed.IsNone ? listed
            : (named, _plmn) is (int id, Plmn plmn) ? NodeId.Of(plmn, (uint)id, BitsOf(id))
            : default;
        foreach ((string name, NamedCell cell) in _cells)
        {
            cell.Id = name == "" ? default : Identify(name, cell.Requests);
        }

        return _enb.Code;
    }

    public long CellOf(TracedKind kind, string cell, long session)
    {
        NamedCell named = _cells[cell];
        CellId id = cell == "" && _sessions.TryGetValue(session, out Request request)
            ? request.Cells.FirstOrDefault(_enb.Contains)
            : named.Id;
        named.LostReports += id.IsNone && kind == TracedKind.MeasurementReport ? 1 : 0;
        return id.Code;
    }

    /// <summary>The candidate of the highest rank, or the default where two share it.</summary>
    private static T Best<T, TRank>(IEnumerable<(T Candidate, TRank Rank)> ranked)
        where T : struct
        where TRank : IEquatable<TRank> => ranked.OrderByDescending(each => each.Rank).Take(2).ToArray() switch
        {
            [var only] => only.Candidate,
            [var first, var second] when !first.Rank.Equals(second.Rank) => first.Candidate,
            _ => default,
        };

    private static int BitsOf(int enbId) =>
        enbId >> NodeId.MacroBits == 0 ? NodeId.MacroBits
        : enbId >> NodeId.LongMacroBits == 0 ? NodeId.LongMacroBits
        : NodeId.HomeBits;

    private static bool HasNumber(CellId cell, int? number) =>
        (int)cell.Identity == number || (byte)cell.Identity == number;

    private NodeId EnbOf(CellId cell, int? named) =>
        named is { } id && cell.Node(BitsOf(id)).Id == id ? cell.Node(BitsOf(id)) : hints.EnbOf(cell);

    private Request? ReadRequest(ReadOnlySpan<byte> pdu) => X2apMessage.Read(pdu, _context).Type switch
    {
        MessageType.HandoverRequest when _x2ap.Read(pdu) =>
            new Request(_x2ap.Message.Request.LastCell, _x2ap.Message.Request.Target),
        MessageType.SgNBAdditionRequest when _x2ap.Read(pdu) => new Request(_x2ap.Message.Addition.Anchor, default),
        _ => null,
    };

    private CellId Identify(string name, List<Request> requests)
    {
        int? number = TraceHints.NumberOf(name);
        CellId shown = Best(
            from request in requests
            from end in request.Cells
            where _enb.Contains(end)
            group end by end into ends
            where 2 * ends.Count() > requests.Count
            select (ends.Key, (ends.Count(), HasNumber(ends.Key, number))));
        Plmn? plmn = _enb.IsNone ? _plmn : _enb.Plmn;
        CellId listed = hints.ListedCell(name, plmn);
        if (!shown.IsNone || !listed.IsNone || number is null || plmn is null)
        {
            return shown.IsNone ? listed : shown;
        }

        int localBits = CellId.EciBits - _enb.Bits;
        CellId whole = CellId.Eutran(plmn.Value, (uint)number);
        return _enb.IsNone ? (number > ushort.MaxValue ? whole : default)
            : number >> localBits == 0 ? CellId.Eutran(plmn.Value, (_enb.Id << localBits) | (uint)number)
            : _enb.Contains(whole) ? whole
            : default;
    }

    private string RemedyFor(string cell) =>
        cell == "" ? "The trace names none; have the eNB write each message's cell."
        : TraceHints.NumberOf(cell) is null || !_enb.IsNone
            ? $"Give --inventory a file with a cell named {Inventories.SheetValues.Quote(TraceHints.LastPartOf(cell))}."
        : _plmn is null ? "Give the PLMN with --plmn, and the eNB's ID with --trace-enb unless the trace names it."
        : "Give the eNB's ID with --trace-enb, or put it in the file's name, as in eNB411.xml.";

    private readonly record struct Request(CellId Source, CellId Target)
    {
        public IEnumerable<CellId> Cells => new[] { Source, Target }.Where(cell => !cell.IsNone);
    }

    private sealed class NamedCell
    {
        public List<Request> Requests { get; } = [];

        public CellId Id { get; set; }

        public long LostReports { get; set; }
    }
}
