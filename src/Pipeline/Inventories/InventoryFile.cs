using X2Stream.Aggregate.Identities;
using X2Stream.Aggregate.Topology;

namespace X2Stream.Pipeline.Inventories;

/// <summary>Reads the operator's list of cells from CSV, as spreadsheets save it.</summary>
internal sealed class InventoryFile
{
    private const int MaxWarnings = 100, MaxBytes = 256 << 20;

    private static readonly int[] IdLengths =
        [NodeId.ShortMacroBits, NodeId.MacroBits, NodeId.LongMacroBits, NodeId.HomeBits];

    private readonly Dictionary<CellId, (InventoryCell Cell, int Line)> _cells = [];
    private readonly HashSet<Plmn> _widenedPlmns = [];
    private readonly List<string> _warnings = [];
    private int _warningCount;

    // For each eNB ID that was given, and each shorter prefix of it, the first row that gave it.
    private readonly Dictionary<NodeId, (int Bits, int Line)> _idLengths = [];

    /// <summary>
    /// Names each wrong row or value through <paramref name="warn"/> and reads the rest. Without
    /// <paramref name="encoding"/>, text that is not Unicode is read as Windows-1252, with a warning.
    /// </summary>
    /// <exception cref="InvalidDataException">The file has no usable header or no usable row.</exception>
    public static Inventory Read(string path, Action<string> warn, string? encoding = null)
    {
        var file = new InventoryFile();
        try
        {
            file.ReadRows(SheetText.Decode(ReadBytes(path), encoding, file.Warn));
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

    private static ReadOnlySpan<byte> ReadBytes(string path)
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

        return bytes.GetBuffer().AsSpan(0, (int)bytes.Length);
    }

    private void ReadRows(string text)
    {
        InventoryHeader header = InventoryHeader.Find(text) ?? throw new InvalidDataException(
            "it has no header row that names the cells. It needs the column cell (as 001-01-105217); "
            + "or mcc, mnc and eci; or mcc, mnc, enb_id and local_cell_id.");
        foreach (int column in header.RepeatedColumns)
        {
            Warn($"line {header.Row.Line} has the column {SheetValues.Quote(header.Row.Values[column])} twice. "
                + "Rename or remove one. The first is used.");
        }

        int earlierWarnings = _warnings.Count;
        foreach (SheetRow row in SheetRows.Split(text, header.Separator).Where(row => row.Line > header.Row.Line))
        {
            if (!header.Matches(row) && !IsComment(row))
            {
                ReadRow(header, row);
            }
        }

        if (_cells.Count == 0)
        {
            throw new InvalidDataException(_warnings.Count > earlierWarnings
                ? $"no row is usable. The first problem: {_warnings[earlierWarnings]}"
                : $"it has no row under its header on line {header.Row.Line}.");
        }
    }

    private static bool IsComment(SheetRow row) => row.Width == 1 && row.Values[0] is ['#', ' ', ..];

    private void ReadRow(InventoryHeader header, SheetRow row)
    {
        var reader = new InventoryRow(header, row, Warn);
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
        if (_cells.TryGetValue(cell.Cell, out (InventoryCell Cell, int Line) first))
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
            _warnings.Add(problem);
        }
    }
}
