using System.Globalization;

namespace X2Stream.History.Layout;

/// <summary>
/// A Parquet file of a history. It never changes, its name is never used again, and the name says all that a reader
/// needs to choose files: <c>FROM_TO_CHANGE_RANDOM[_sealed].parquet</c>.
/// </summary>
/// <param name="Path">Where it is.</param>
/// <param name="Period">The time that its rows lie in. For a roll-up, the hours or the day that it sums.</param>
/// <param name="Change">
/// Counts the changes to its table and day. A roll-up is current while no finer file of its period has a higher one.
/// </param>
/// <param name="IsSealed">A roll-up whose finer rows have expired, or may have. It takes no more rows.</param>
/// <param name="Bytes">Its size.</param>
internal sealed record HistoryFile(string Path, Period Period, long Change, bool IsSealed, long Bytes)
{
    private const string Extension = ".parquet", Sealed = "sealed";

    /// <summary>The folder of its table, tier and day.</summary>
    public string Partition => System.IO.Path.GetDirectoryName(Path)!;

    public static string NewName(Period period, long change, bool isSealed = false) =>
        $"{period.From}_{period.To}_{change}_{Random.Shared.Next():x8}{(isSealed ? "_" + Sealed : "")}{Extension}";

    /// <summary>Null for a file that is not the history's.</summary>
    public static HistoryFile? From(FileInfo file) =>
        file.Extension == Extension
        && file.Name[..^Extension.Length].Split('_') is [var from, var to, var change, _, .. var marks]
        && (Number(from), Number(to), Number(change)) is ({ } start, { } end, { } number)
            ? new HistoryFile(file.FullName, new Period(start, end), number, marks is [Sealed], file.Length)
            : null;

    private static long? Number(string text) =>
        long.TryParse(text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out long number)
            ? number
            : null;
}
