using System.Globalization;
using System.Text.RegularExpressions;
using X2Stream.Aggregate.Topology;
using X2Stream.Ingest.Traces;

namespace X2Stream.Pipeline.Traces;

/// <summary>What names, flags and the inventory say of the eNBs and cells of traces. Any thread may ask.</summary>
/// <param name="inventory">The inventory, which may be empty.</param>
/// <param name="plmn">The value of <c>--plmn</c>.</param>
/// <param name="enbId">The value of <c>--trace-enb</c>.</param>
internal sealed partial class TraceHints(Inventory inventory, Plmn? plmn, int? enbId)
{
    private readonly Lazy<ILookup<string?, CellId>> _byName = new(() => CellsBy(inventory, cell => cell.Name));
    private readonly Lazy<ILookup<string?, CellId>> _bySite = new(() => CellsBy(inventory, cell => cell.Site));
    private readonly Lazy<Plmn?> _onlyPlmn = new(() =>
        inventory.Listed.Select(cell => cell.Cell.Plmn).Distinct().Take(2).ToArray() is [var only]
            && only != Inventory.NoPlmn ? only : null);

    /// <summary>The last value of a distinguished name: <c>Cell-1</c> of <c>DC=a,ManagedElement=Cell-1</c>.</summary>
    public static string LastPartOf(string name) => name[(name.AsSpan().LastIndexOfAny('=', '/') + 1)..].Trim();

    /// <summary>The cell's local ID or its ECI, where its name is no more than a number.</summary>
    public static int? NumberOf(string cell) => NumberIn(CellName().Match(LastPartOf(cell)));

    /// <summary>A bare number is no eNB ID: many vendors call every eNB <c>ManagedElement=1</c>.</summary>
    public int? EnbIdOf(TraceHeader header, IEnumerable<string> cells) =>
        cells.Prepend(header.Sender).Concat(header.File.Split('/').Reverse())
            .Select(name => NumberIn(EnbName().Match(name))).FirstOrDefault(id => id is not null) ?? enbId;

    /// <summary>Writers leave out the zeros before an MCC or MNC.</summary>
    public Plmn? PlmnOf(TraceHeader header) =>
        header is { Mcc: not "", Mnc: not "" }
            && Plmn.TryParse(header.Mcc.PadLeft(3, '0'), header.Mnc.PadLeft(2, '0'), out Plmn stated)
            ? stated
            : plmn ?? _onlyPlmn.Value;

    public NodeId EnbOf(CellId cell) => cell.Node(inventory.Find(cell)?.EnbIdBits ?? NodeId.MacroBits);

    /// <summary>The inventory's one cell of that name.</summary>
    public CellId ListedCell(string cell, Plmn? within) =>
        _byName.Value[LastPartOf(cell)].ToArray() is [var only] ? Within(within, only) : default;

    /// <summary>The one eNB of the inventory's cells whose name or site stands in the trace.</summary>
    public NodeId ListedEnb(TraceHeader header, IEnumerable<string> cells, Plmn? within) =>
        cells.Select(cell => ListedCell(cell, within))
            .Concat(header.Sender.Split(',').Select(LastPartOf).Where(part => !part.All(char.IsAsciiDigit))
                .SelectMany(part => _bySite.Value[part]).Select(cell => Within(within, cell)))
            .Where(cell => !cell.IsNone).Select(EnbOf).Distinct().ToArray() is [var only] ? only : default;

    private static ILookup<string?, CellId> CellsBy(Inventory inventory, Func<InventoryCell, string?> key) =>
        inventory.Listed.ToLookup(key, cell => cell.Cell, StringComparer.OrdinalIgnoreCase);

    private static CellId Within(Plmn? plmn, CellId listed) => listed.Plmn != Inventory.NoPlmn ? listed
        : plmn is { } known ? CellId.Eutran(known, (uint)listed.Identity)
        : default;

    private static int? NumberIn(Match name) =>
        name.Success && int.Parse(name.Groups[1].ValueSpan, CultureInfo.InvariantCulture) is var number
            && number >> CellId.EciBits == 0 ? number : null;

    [GeneratedRegex(@"(?<![a-z])(?:enb|enodeb|lnbts)(?:id)?[-_=. ]?([0-9]{1,9})(?![0-9a-z])", RegexOptions.IgnoreCase)]
    private static partial Regex EnbName();

    [GeneratedRegex(@"^(?:cell|lncel)?[-_ ]?([0-9]{1,9})$", RegexOptions.IgnoreCase)]
    private static partial Regex CellName();
}
