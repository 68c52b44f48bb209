using System.Globalization;
using System.Runtime.InteropServices;
using System.Text.RegularExpressions;

namespace X2Stream.Ingest.Traces;

internal enum TracedProtocol { Other, X2ap, Rrc }

/// <summary>Reads the names in a trace, whose spelling TS 32.423 leaves to the vendor.</summary>
internal static partial class TraceNames
{
    /// <summary>The standard's reference has two octets. Anything much longer might name a subscriber.</summary>
    public static long SessionOf(ReadOnlySpan<char> reference) =>
        uint.TryParse(reference, NumberStyles.HexNumber, CultureInfo.InvariantCulture, out uint number) ? number
        : reference.IsWhiteSpace() ? 0
        : Hash(reference) | long.MinValue;

    /// <summary>
    /// The sender's name alone will not do, since many vendors call every eNB <c>ManagedElement=1</c>. Where the eNB is
    /// unknown, what a file's name has after its time (TS 32.423 B.1) stands for it.
    /// </summary>
    public static long WriterOf(TraceHeader header, long enb) => Hashing.Mix(
        Hash(header.Sender.Replace(" ", "", StringComparison.Ordinal)),
        enb != 0 ? enb
        : FileName().Match(header.File) is { Success: true } name ? Hash(name.Groups[1].ValueSpan)
        : Hash(header.File));

    public static TracedProtocol ProtocolOf(ReadOnlySpan<char> name) =>
        name.Contains("x2", StringComparison.OrdinalIgnoreCase) ? TracedProtocol.X2ap
        : name.Contains("rrc", StringComparison.OrdinalIgnoreCase)
            && !name.Contains("nr", StringComparison.OrdinalIgnoreCase) ? TracedProtocol.Rrc
        : TracedProtocol.Other;

    /// <summary>
    /// Only its name tells an RRC message's channel, without which its bytes mean nothing. Besides the standard's
    /// names there are the likes of <c>RRC_MEAS_RPRT</c> and <c>RRC_CONN_RECFG</c>.
    /// </summary>
    public static TracedKind KindOf(TracedProtocol protocol, ReadOnlySpan<char> name) =>
        protocol == TracedProtocol.X2ap ? TracedKind.X2ap
        : protocol == TracedProtocol.Other ? TracedKind.Other
        : MeasurementReport().IsMatch(name) ? TracedKind.MeasurementReport
        : Reconfiguration().IsMatch(name) ? TracedKind.RrcReconfiguration
        : TracedKind.Other;

    private static long Hash(ReadOnlySpan<char> name) => Hashing.Of(MemoryMarshal.AsBytes(name.Trim()));

    [GeneratedRegex(@"(?:^|/)[ABC][0-9]{8}\.[0-9]{4,6}[+-][0-9]{4}(?:-[0-9.]+[+-][0-9]{4})?[-_]([^./]+\.[^./]+)")]
    private static partial Regex FileName();

    [GeneratedRegex(@"meas(?:urement)?[-_ ]?(?:report|rprt|rpt)", RegexOptions.IgnoreCase)]
    private static partial Regex MeasurementReport();

    [GeneratedRegex(@"rec(?:onfiguration|onfig|onf|fg)(?![a-z])(?![-_ ]?c(?:o|mp))", RegexOptions.IgnoreCase)]
    private static partial Regex Reconfiguration();
}
