using System.Text.RegularExpressions;

namespace X2Stream.Pipeline.Inventories;

/// <summary>What a column can hold. For <c>cell</c> and <c>cell id</c>, the values decide what is meant.</summary>
internal enum InventoryField
{
    Ecgi, Cell, CellId, Eci, LocalCellId, EnbId, Plmn, Mcc, Mnc, Name, Latitude, Longitude, Pci, Earfcn, EnbIdBits,
    PciGroup, PciSubId, Azimuth, Site, Region, Vendor,
}

/// <summary>The header row of an inventory: which column holds which field.</summary>
internal sealed partial class InventoryHeader
{
    private const int MaxTitleRows = 100;

    // In the order of InventoryField. Where a file has two names of one field, the earlier here is used.
    private static readonly string[][] Synonyms = [.. new[]
    {
        "ecgi cgi globalcellid cellglobalid cellglobalidentity eutrancgi eutrancellglobalid ltecgi cellecgi",
        "cell eutrancell",
        "cellid cid ci cellidentifier cellnumber",
        "eci ecid eutrancellid eutrancellidentity cellidentity longcid longcellid eutracelid",
        "localcellid localcell lcid lcrid localid celllocalid sectorid sector",
        "enbid enodebid enb enodeb macroenbid globalenbid lnbtsid enodebidentity",
        "plmn plmnid plmnidentity mccmnc",
        "mcc mobilecountrycode",
        "mnc mobilenetworkcode net",
        "cellname name eutrancellname eutrancellfddid eutrancelltddid eutrancellfdd eutrancelltdd lncelname userlabel"
            + " label sectorname sitename",
        "latitude lat celllatitude sitelatitude latitudedeg latdeg",
        "longitude lon long lng celllongitude sitelongitude longitudedeg londeg",
        "pci physicalcellid physcellid phycellid physicalcellidentity physicallayercellid",
        "dlearfcn earfcndl downlinkearfcn earfcn",
        "enbidbits enbidlength enodebidlength enbidlen enodebidbits enbbits idbits idlength",
        "physicallayercellidgroup pcigroup",
        "physicallayersubcellid pcisubid",
        "azimuth azi az azimuthdeg antennaazimuth azimuthangle bearing antennabearing",
        "site sitename siteid sitecode enodebname enbname lnbtsname mecontext",
        "region regionname market area cluster province district",
        "vendor vendorname manufacturer supplier oem",
    }.Select(names => names.Split(' '))];

    private readonly string[] _keys;
    private readonly int[] _columns;

    private InventoryHeader(SheetRow row, IReadOnlyDictionary<InventoryField, string> map)
    {
        Row = row;
        _keys = [.. row.Values.Select(Key)];
        _columns = Array.ConvertAll(
            Synonyms, names => names.Select(name => Array.IndexOf(_keys, name)).FirstOrDefault(i => i >= 0, -1));

        // What the user has named is not outranked by a column that only has a usual name.
        Dictionary<InventoryField, int> named = map.ToDictionary(each => each.Key, each => Find(each.Value));
        bool namesCell = named.Keys.Any(field => field <= InventoryField.LocalCellId);
        foreach (InventoryField field in Enum.GetValues<InventoryField>())
        {
            bool yields = named.ContainsValue(ColumnOf(field)) || (namesCell && field <= InventoryField.LocalCellId);
            _columns[(int)field] = named.GetValueOrDefault(field, yields ? -1 : ColumnOf(field));
        }
    }

    public SheetRow Row { get; }

    /// <summary>The columns that are not read because an earlier one has the same name.</summary>
    public IEnumerable<int> RepeatedColumns => Enumerable.Range(0, _keys.Length)
        .Where(i => Array.IndexOf(_keys, _keys[i]) is int first && first < i && _columns.Contains(first));

    public int KnownColumns => _columns.Count(column => column >= 0);

    private bool NamesCells => Has(InventoryField.Ecgi) || Has(InventoryField.Cell) || Has(InventoryField.CellId)
        || Has(InventoryField.Eci) || (Has(InventoryField.EnbId) && Has(InventoryField.LocalCellId));

    /// <summary>The row that has the most known columns; null if no row names cells.</summary>
    public static InventoryHeader? Find(IEnumerable<SheetRow> rows, IReadOnlyDictionary<InventoryField, string> map) =>
        rows.Take(MaxTitleRows).Select(row => new InventoryHeader(row, map)).Where(header => header.NamesCells)
            .MaxBy(header => header.KnownColumns);

    public bool Has(InventoryField field) => ColumnOf(field) >= 0;

    public int ColumnOf(InventoryField field) => _columns[(int)field];

    /// <summary>Whether it has the same fields as another, wherever they stand.</summary>
    public bool IsLike(InventoryHeader other) =>
        Enum.GetValues<InventoryField>().All(field => Has(field) == other.Has(field));

    /// <summary>Whether the row is this header again, as in files that were joined.</summary>
    public bool Matches(SheetRow row) =>
        _columns.All(i => i < 0 || (i < row.Values.Count && Key(row.Values[i]) == _keys[i]));

    private int Find(string title) => Row.Values.ToList().IndexOf(title) is >= 0 and int exact ? exact
        : Key(title).Length == 0 ? -1
        : Array.IndexOf(_keys, Key(title));

    // "Latitude (°)", "LATITUDE" and "latitude*" are one name.
    private static string Key(string title) =>
        string.Concat(Remark().Replace(title, "").Where(char.IsLetterOrDigit)).ToLowerInvariant() is var key
        && key == "earfcn" && title.Contains("ul", StringComparison.OrdinalIgnoreCase) ? "ulearfcn" : key;

    [GeneratedRegex(@"[(\[].*?[)\]]")]
    private static partial Regex Remark();
}
