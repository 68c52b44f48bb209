using X2Stream.Decode.Rrc;
using X2Stream.Decode.Values;

namespace X2Stream.Decode.Tests;

/// <summary>Gives the same bytes to every reader of RRC, for the mutation tests and the fuzzer.</summary>
internal sealed class RrcTarget
{
    private readonly PreparationReader _preparation = new();
    private readonly CommandReader _command = new();
    private readonly RlfReportReader _rlf = new();
    private readonly NrCandidateReader _nr = new();
    private readonly MeasurementReportReader _measurement = new();
    private readonly ReconfigurationReader _reconfiguration = new();
    private MeasuredCarriers _carriers;

    public static IEnumerable<byte[]> Seeds() =>
        from kind in Enum.GetValues<Kind>() from seed in Enumerable.Range(0, 20) select Sample(kind, new Random(seed));

    public enum Kind { Preparation, Command, RlfReport, Candidates, Measurement, Reconfiguration }

    /// <summary>
    /// The bits that lead to the wanted fields, and then random ones. Where most of those are 0, they are often a
    /// valid value of whatever type comes next, since few optional members are there and lists are short.
    /// </summary>
    public static byte[] Sample(Kind kind, Random random)
    {
        string start = kind switch
        {
            Kind.Preparation => "0000 1010 0000 0 010101",
            Kind.Command => "00000 10000001 10001110 00100 00 0000 .1",
            Kind.RlfReport => "01",
            Kind.Candidates => "000 0100000000000 00000 01..1",
            Kind.Measurement => "00001 0000 0 01",
            _ => "00100 00 0000 1",
        };
        start = start.Replace(" ", "", StringComparison.Ordinal);
        double ones = 0.05 + (0.3 * random.NextDouble());
        byte[] bytes = new byte[401];
        for (int bit = 0; bit < 8 * bytes.Length; bit++)
        {
            bool isSet = bit < start.Length && start[bit] != '.' ? start[bit] == '1' : random.NextDouble() < ones;
            bytes[bit >> 3] |= (byte)(isSet ? 0x80 >> (bit & 7) : 0);
        }

        return bytes;
    }

    /// <summary>Throws where a broken container gives a value, or a value is outside its range.</summary>
    public void Run(ReadOnlySpan<byte> bytes)
    {
        bool good = _preparation.Read(bytes, out RadioCell cell, out A3Table table);
        Require(good ? cell.Pci is >= 0 and < RadioCell.PciCount : cell == default && table[0] == 0);
        Require(table.Find(cell) is { OffsetDb: >= -15 and <= 15, CellOffsetDb: >= -24 and <= 24 });

        good = _command.Read(bytes, out cell, out short t304Ms);
        Require(good ? cell.HasPci == t304Ms > 0 : cell == default && t304Ms == 0);

        good = _rlf.Read(bytes, out RlfReport report);
        Require(good ? report.RsrpDbm is >= -141 and <= -44 : !report.IsKnown && _rlf.Heard.Count == 0);
        _rlf.ReadExtendedBands(bytes);

        good = _nr.Read(bytes, out NrCandidate candidate);
        Require(good ? candidate.Pci is >= 0 and < 1008 : !candidate.IsKnown);

        if (_reconfiguration.Read(bytes))
        {
            _reconfiguration.Update(ref _carriers);
            Require(_reconfiguration.Read(bytes[.._reconfiguration.BytesNeeded]));
        }

        good = _measurement.Read(bytes);
        Require(good && _measurement.MeasId > 0
            ? _carriers.EarfcnOf(_measurement.MeasId) >= -1
            : _measurement.Heard.Count == 0);
    }

    private static void Require(bool holds)
    {
        if (!holds)
        {
            throw new InvalidOperationException("A reader of RRC gave a value that cannot be.");
        }
    }
}
