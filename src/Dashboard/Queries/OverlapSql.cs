namespace X2Stream.Dashboard.Queries;

/// <summary>SQL for <c>cell_overlap</c>. Only a neighbour on the cell's own carrier interferes with it.</summary>
internal static class OverlapSql
{
    public const string Key = "cell, neighbour_pci, neighbour_cell";

    /// <summary>The members of an entry, from a row of <see cref="Entries"/>.</summary>
    public const string Entry = "struct_pack(cell, neighbour := neighbour_cell, pci := neighbour_pci, series)";

    public static string Interferers(string rows) => $"(FROM {rows} WHERE neighbour_earfcn = earfcn)";

    /// <summary>A subquery with the key and <c>series</c>.</summary>
    public static string Entries(string rows) => Counts.Overlap.Series(Interferers(rows), Key);
}
