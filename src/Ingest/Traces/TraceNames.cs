using System.Globalization;
using System.IO.Hashing;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.RegularExpressions;

namespace X2Stream.Ingest.Traces;

/// <summary>A cell as a trace names it: the last part of its distinguished name, and the number in that, if any.</summary>
internal sealed record TracedCell(byte[] Name, int Number)
{
    public static TracedCell None { get; } = new([], TraceOrigin.Unknown);
}

/// <summary>Reads the names in a trace, whose spelling TS 32.423 leaves to the vendor.</summary>
internal static partial class TraceNames
{
    public static long Hash(ReadOnlySpan<char> name) => (long)XxHash3.HashToUInt64(MemoryMarshal.AsBytes(name.Trim()));

    /// <summary>What a file's name (TS 32.423 B.1) has after its time, so that it is the same for an eNB's next file.</summary>
    public static string SenderOf(string path) =>
        FileName().Match(Path.GetFileName(path)) is { Success: true } name ? name.Groups[1].Value : path;

    /// <summary>A bare number is no eNB ID: many vendors call every eNB <c>ManagedElement=1</c>.</summary>
    public static int EnbOf(string name) => NumberIn(EnbName().Match(name));

    public static TracedCell CellOf(string distinguishedName)
    {
        string name = distinguishedName[(distinguishedName.AsSpan().LastIndexOfAny('=', '/') + 1)..].Trim();
        byte[] bytes = Encoding.UTF8.GetBytes(name);
        return new(bytes[..Math.Min(bytes.Length, TraceOrigin.MostNameBytes)], NumberIn(CellName().Match(name)));
    }

    public static int PlmnOf(string mcc, string mnc) =>
        mcc.Length is >= 1 and <= 3 && mnc.Length is >= 1 and <= 3 && (mcc + mnc).All(char.IsAsciiDigit)
            ? Convert.ToInt32(mcc.PadLeft(3, '0') + mnc.PadLeft(2, '0').PadLeft(3, 'F'), 16)
            : TraceOrigin.Unknown;

    /// <summary>
    /// Only its name tells an RRC message's channel, without which its bytes mean nothing. Besides the standard's
    /// names there are the likes of <c>RRC_MEAS_RPRT</c> and <c>RRC_CONN_RECFG</c>.
    /// </summary>
    public static TracedKind KindOf(string protocol, string name) =>
        protocol.Contains("x2", StringComparison.OrdinalIgnoreCase) ? TracedKind.X2ap
        : !protocol.Contains("rrc", StringComparison.OrdinalIgnoreCase)
            || protocol.Contains("nr", StringComparison.OrdinalIgnoreCase) ? TracedKind.Other
        : MeasurementReport().IsMatch(name) ? TracedKind.MeasurementReport
        : Reconfiguration().IsMatch(name) ? TracedKind.RrcReconfiguration
        : TracedKind.Other;

    private static int NumberIn(Match name) =>
        name.Success ? int.Parse(name.Groups[1].ValueSpan, CultureInfo.InvariantCulture) : TraceOrigin.Unknown;

    [GeneratedRegex(@"^[ABC][0-9]{8}\.[0-9]{4,6}[+-][0-9]{4}(?:-[0-9.]+[+-][0-9]{4})?[-_]([^.]+\.[^.]+)")]
    private static partial Regex FileName();

    [GeneratedRegex(@"(?<![a-z])(?:enb|enodeb|lnbts)(?:id)?[-_=. ]?([0-9]{1,9})(?![0-9a-z])", RegexOptions.IgnoreCase)]
    private static partial Regex EnbName();

    [GeneratedRegex(@"^(?:cell|lncel)?[-_ ]?([0-9]{1,9})$", RegexOptions.IgnoreCase)]
    private static partial Regex CellName();

    [GeneratedRegex(@"meas(?:urement)?[-_ ]?(?:report|rprt|rpt)", RegexOptions.IgnoreCase)]
    private static partial Regex MeasurementReport();

    [GeneratedRegex(@"rec(?:onfiguration|onfig|onf|fg)(?![a-z])(?![-_ ]?c(?:o|mp))", RegexOptions.IgnoreCase)]
    private static partial Regex Reconfiguration();
}
