using System.Globalization;
using X2Stream.Aggregate.Rows;
using X2Stream.Sink.Formats;

namespace X2Stream.Sink.Files;

/// <summary>Names such as <c>handovers-20260131T120000.250Z.arrow</c>, which sort in the order of writing.</summary>
internal static class RotatedName
{
    private const string TimeFormat = "yyyyMMdd'T'HHmmss.fff'Z'";

    public static string Of(Table table, DateTimeOffset written, FileFormat format) =>
        $"{table.Name}-{written.ToString(TimeFormat, CultureInfo.InvariantCulture)}.{TableWriter.ExtensionOf(format)}";

    /// <summary>When a file was written, or null unless its name is one of ours, in any format.</summary>
    public static DateTimeOffset? TimeOf(Table table, string name) =>
        DateTimeOffset.TryParseExact(
            Path.GetFileNameWithoutExtension(name).Split('-')[^1], TimeFormat, CultureInfo.InvariantCulture,
            DateTimeStyles.AssumeUniversal, out DateTimeOffset written)
        && Enum.GetValues<FileFormat>().Any(format => name == Of(table, written, format))
            ? written
            : null;
}
