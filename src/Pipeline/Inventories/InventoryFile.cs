using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Topology;

namespace X2Stream.Pipeline.Inventories;

/// <summary>Reads the operator's list of cells from a workbook, or from CSV as spreadsheets save it.</summary>
internal sealed class InventoryFile(IReadOnlyDictionary<InventoryField, string> columns, Plmn? usualPlmn)
{
    private const int MaxWarnings = 100, MaxBytes = 256 << 20;

    private static readonly int[] IdLengths =
        [NodeId.ShortMacroBits, NodeId.MacroBits, NodeId.LongMacroBits, NodeId.HomeBits];

    private readonly Dictionary<CellId, (InventoryCell Cell, int Line)> _cells = [];
    private readonly HashSet<Plmn> _widenedPlmns = [];
    private readonly List<string> _warnings = [];
    private int _warningCount;
    private string _sheet = "";

    // For each eNB ID that was given, and each shorter prefix of it, the first row that gave it.
    private readonly Dictionary<NodeId, (int Bits, int Line)> _idLengths = [];

    /// <summary>
    /// Names each wrong row or value through <paramref name="warn"/> and reads the rest. Without
    /// <paramref name="encoding"/>, text that is not Unicode is read as Windows-1252, with a warning. A row
    /// without a PLMN has <paramref name="plmn"/>, or else that of the traffic.
    /// </summary>
    /// <exception cref="InvalidDataException">The file has no usable header or no usable row.</exception>
    public static Inventory Read(
        string path, Action<string> warn, string? encoding = null,
        IReadOnlyDictionary<InventoryField, string>? columns = null, Plmn? plmn = null)
    {
        var file = new InventoryFile(columns ?? new Dictionary<InventoryField, string>(), plmn);
        try
        {
            file.ReadSheets(ReadBytes(path), encoding);
        }
        catch (InvalidDataException error)
        {
            throw new InvalidDataException($"The inventory {path} cannot be used: {error.Message}", error);
        }

        file._warnings.ForEach(warning => warn($"{path}: {warning}"));
        if (file._warningCount > MaxWarnings)
        {
            warn($"{path}: {file._warningCount - MaxWarnings} more problems are not shown.");
        }

        return new Inventory(file._cells.Values.Select(entry => entry.Cell));
    }

    private static MemoryStream ReadBytes(string path)
    {
        if (!File.Exists(path))
        {
            throw new FileNotFoundException(
                $"The inventory {path} {(Directory.Exists(path) ? "is a folder" : "does not exist")}.");
        }

        // A pipe has no length to check, so the bound is kept while reading.
        using FileStream stream = File.OpenRead(path);
        var bytes = new MemoryStream();
        byte[] buffer = new byte[1 << 16];
        for (int count; (count = stream.Read(buffer)) > 0;)
        {
            bytes.Write(buffer, 0, count);
            if (bytes.Length > MaxBytes)
            {
                throw new InvalidDataException($"it is larger than {MaxBytes >> 20} MiB.");
            }
        }

        return bytes;
    }

    private void ReadSheets(MemoryStream file, string? encoding)
    {
        ReadOnlySpan<byte> bytes = file.GetBuffer().AsSpan(0, (int)file.Length);
        string? text = Workbook.Begins(bytes) ? null : SheetText.Decode(bytes, encoding, Warn);
        Sheet[] sheets = text is null
            ? [.. Workbook.Read(file).Select(sheet => Find($"sheet {SheetValues.Quote(sheet.Name)}, ", sheet.Rows))]
            : [.. SheetRows.SeparatorsOf(text).Select(separator => Find("", SheetRows.Split(text, separator)))];
        if (sheets.MaxBy(sheet => (sheet.Header?.KnownColumns, -sheet.Header?.Row.Line)).Header is not { } best)
        {
            throw new InvalidDataException(
                "it has no header row that names the cells. It needs the column cell (as 001-01-105217); or eci; or "
                + "enb_id and local_cell_id. Name other columns with --inventory-column, as 'eci=Cell Number'.");
        }

        if (columns.FirstOrDefault(named => !best.Has(named.Key)).Value is { } missing)
        {
            throw new InvalidDataException($"line {best.Row.Line} has no column {SheetValues.Quote(missing)}.");
        }

        // A workbook may have a sheet for each region, or for FDD and for TDD, beside sheets of other things.
        int earlierWarnings = _warnings.Count;
        foreach (Sheet sheet in sheets.Where(
            sheet => text is null ? sheet.Header?.IsLike(best) == true : sheet.Header == best))
        {
            _sheet = sheet.Prefix;
            ReadRows(sheet.Header!, sheet.Rows);
        }

        if (_cells.Count == 0)
        {
            throw new InvalidDataException(_warnings.Count > earlierWarnings
                ? $"no row is usable. The first problem: {_warnings[earlierWarnings]}"
                : $"it has no row under its header on line {best.Row.Line}.");
        }

        Sheet Find(string prefix, IEnumerable<SheetRow> rows) => new(prefix, rows, InventoryHeader.Find(rows, columns));
    }

    private void ReadRows(InventoryHeader header, IEnumerable<SheetRow> rows)
    {
        foreach (int column in header.RepeatedColumns)
        {
            Warn($"line {header.Row.Line} has the column {SheetValues.Quote(header.Row.Values[column])} twice. "
                + "Rename or remove one. The first is used.");
        }

        foreach (SheetRow row in rows.Where(row => row.Line > header.Row.Line))
        {
            if (!header.Matches(row) && !IsComment(row))
            {
                ReadRow(header, row);
            }
        }
    }

    private static bool IsComment(SheetRow row) => row.Width == 1 && row.Values[0] is ['#', ' ', ..];

    private void ReadRow(InventoryHeader header, SheetRow row)
    {
        var reader = new InventoryRow(header, row, usualPlmn, Warn);
        if (row.OpenQuote)
        {
            Warn($"line {row.Line} opens a quote and does not close it. Close or remove it. The row is left out.");
        }
        else if (row.Width > header.Row.Values.Count)
        {
            Warn($"line {row.Line} has {row.Width} values under {header.Row.Values.Count} column names. "
                + "Put quotes around a value that holds the separator, or name the column. The row is left out.");
        }
        else if (reader.Read() is { } cell)
        {
            if (reader.WidenedPlmn is { } plmn && _widenedPlmns.Add(plmn))
            {
                Warn($"line {row.Line}: this country's MNCs have three digits, so the PLMN is read as {plmn}. "
                    + "Write the MNC with all its digits.");
            }

            Add(cell, row.Line);
        }
    }

    private void Add(InventoryCell cell, int line)
    {
        if (_cells.Count > 0 && cell.Cell.Plmn == Inventory.NoPlmn != (_cells.Keys.First().Plmn == Inventory.NoPlmn))
        {
            Warn($"line {line}: only some rows name their PLMN. Give the others' with --plmn. The row is left out.");
        }
        else if (_cells.TryGetValue(cell.Cell, out (InventoryCell Cell, int Line) first))
        {
            Warn($"line {line} repeats the cell {cell.Cell} of line {first.Line}"
                + $"{(first.Cell == cell ? "" : " with other values")}. Remove one of them. The first is used.");
        }
        else
        {
            _cells[cell.Cell] = (ClaimIdLength(cell, line) ? cell : cell with { EnbIdBits = null }, line);
        }
    }

    // No eNB ID can be the start of another, or a cell would belong to both.
    private bool ClaimIdLength(InventoryCell cell, int line)
    {
        NodeId[] prefixes = [.. IdLengths.Where(length => length <= cell.EnbIdBits).Select(cell.Cell.Node)];
        foreach (NodeId prefix in prefixes)
        {
            if (_idLengths.TryGetValue(prefix, out (int Bits, int Line) other) && other.Bits != cell.EnbIdBits
                && (other.Bits == prefix.Bits || cell.EnbIdBits == prefix.Bits))
            {
                Warn($"line {line} gives the eNB ID of {cell.Cell} {cell.EnbIdBits} bits, but it overlaps the "
                    + $"{other.Bits}-bit ID of line {other.Line}. Give both one length. The first is used.");
                return false;
            }
        }

        Array.ForEach(prefixes, prefix => _idLengths.TryAdd(prefix, (prefixes[^1].Bits, line)));
        return true;
    }

    private void Warn(string problem)
    {
        if (++_warningCount <= MaxWarnings)
        {
            _warnings.Add(_sheet + problem);
        }
    }

    /// <summary>A workbook's sheet, or CSV as one separator splits it, with what a warning calls it.</summary>
    private readonly record struct Sheet(string Prefix, IEnumerable<SheetRow> Rows, InventoryHeader? Header);
}
