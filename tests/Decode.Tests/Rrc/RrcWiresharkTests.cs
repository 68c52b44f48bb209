using System.Globalization;
using System.Text;
using X2Stream.Decode.Rrc;
using X2Stream.Decode.Values;
using X2Stream.Decode.X2ap;
using Kind = X2Stream.Decode.Tests.RrcTarget.Kind;

namespace X2Stream.Decode.Tests;

/// <summary>
/// tshark is a decoder that shares nothing with ours. A value far into a random container comes out alike only if both
/// stepped over every member before it alike.
/// </summary>
public sealed class RrcWiresharkTests
{
    private const int Samples = 400;

    private static readonly string[] Fields =
    [
        "_ws.expert.message", "lte-rrc.sourcePhysCellId", "lte-rrc.sourceDl_CarrierFreq", "lte-rrc.targetPhysCellId",
        "lte-rrc.dl_CarrierFreq", "lte-rrc.rsrpResult_r9", "lte-rrc.rsrpResult", "lte-rrc.measId", "nr-rrc.physCellId",
        "nr-rrc.measQuantityResults.rsrp",
    ];

    [Fact]
    public void Tshark_reads_the_same_values_from_random_containers()
    {
        string tshark = Outside.Program("tshark");
        var random = new Random(1);
        Kind[] kinds = [Kind.Preparation, Kind.Command, Kind.RlfReport, Kind.Candidates, Kind.Measurement];
        Case[] cases = [.. kinds.SelectMany(kind => Enumerable.Range(0, int.MaxValue)
            .Select(_ => Read(kind, RrcTarget.Sample(kind, random))).OfType<Case>().Take(Samples))];

        using var folder = new TempFolder();
        File.WriteAllBytes(folder["rrc.pcap"], Capture(cases));
        Finished run = Outside.Run(
            tshark, ["-r", folder["rrc.pcap"], "-T", "fields", .. Fields.SelectMany(field => new[] { "-e", field })]);

        // tshark also opens the strings and additions that we step over, and there random bits are seldom valid.
        var clean = cases.Zip(run.Output.Split('\n').Select(line => line.Split('\t')))
            .Where(pair => pair.Second[0] == "").ToList();
        Assert.All(kinds, kind => Assert.InRange(clean.Count(pair => pair.First.Kind == kind), 40, Samples));
        Assert.All(clean, pair => pair.First.Check(name =>
            [.. pair.Second[Array.FindIndex(Fields, field => field.EndsWith(name, StringComparison.Ordinal))]
                .Split(',', StringSplitOptions.RemoveEmptyEntries)
                .Select(text => int.Parse(text, CultureInfo.InvariantCulture))]));
    }

    /// <summary>Null unless our reader finds the values.</summary>
    private static Case Read(Kind kind, byte[] bytes)
    {
        var (rlf, measurement) = (new RlfReportReader(), new MeasurementReportReader());
        return kind switch
        {
            Kind.Preparation when new PreparationReader().Read(bytes, out RadioCell source, out _) && source.IsWhole =>
                X2ap(MessageType.HandoverRequest, Context(bytes), theirs => Assert.Equal(
                    (source.Pci, source.Earfcn), (theirs(".sourcePhysCellId")[0], theirs(".sourceDl_CarrierFreq")[0]))),
            Kind.Command when new CommandReader().Read(bytes, out RadioCell target, out _) && target.HasPci => X2ap(
                MessageType.HandoverRequestAcknowledge,
                HandoverRequestAcknowledgeIEs.TargeteNBtoSourceENBTransparentContainer(bytes),
                theirs => Assert.Equal(
                    (target.Pci, target.Earfcn),
                    (theirs(".targetPhysCellId")[0], theirs(".dl_CarrierFreq").FirstOrDefault()))),
            Kind.RlfReport when rlf.Read(bytes, out RlfReport report) && report.HasNeighbour => X2ap(
                MessageType.RLFIndication, RLFIndicationIEs.UERLFReportContainer(bytes), theirs => Assert.Equal(
                    Steps(report.RsrpDbm, rlf.Heard), theirs(".rsrpResult_r9").Concat(theirs(".rsrpResult")))),
            Kind.Candidates when new NrCandidateReader().Read(bytes, out NrCandidate best) && best.IsKnown =>
                new(kind, "nr-rrc.cg_configinfo", bytes, theirs => Assert.True(
                    theirs("nr-rrc.physCellId").Contains(best.Pci) && theirs(".rsrp").Contains(best.RsrpDbm + 157))),
            Kind.Measurement when measurement.Read(bytes) && measurement.Heard.Count > 0 =>
                new(kind, "lte-rrc.ul.dcch", bytes, theirs => Assert.Equal(
                    [measurement.MeasId, .. Steps(measurement.RsrpDbm, measurement.Heard)],
                    (int[])[.. theirs(".measId"), .. theirs(".rsrpResult")])),
            _ => null,
        };

        Case X2ap(MessageType type, Ie ie, Action<Func<string, int[]>> check) =>
            new(kind, "x2ap", X2apMessage.Encode(type, ie), check);

        static int[] Steps(int own, List<HeardCell> heard) => [own + 141, .. heard.Select(cell => cell.RsrpDbm + 141)];
    }

    private static Ie Context(byte[] container)
    {
        var context = (UEContextInformationValue)new RandomValues(1).Value(AsnTypeId.UEContextInformation);
        (context.RRCContext, context.IEExtensions) = (container, null);
        return HandoverRequestIEs.UEContextInformation(context);
    }

    /// <summary>A pcap of exported PDUs, each with the name of its dissector.</summary>
    private static byte[] Capture(Case[] cases)
    {
        var file = new MemoryStream();
        using var writer = new BinaryWriter(file);
        Array.ForEach<uint>([0xA1B2C3D4, 0x0004_0002, 0, 0, 65535, 252], writer.Write);
        foreach (Case item in cases)
        {
            byte[] name = Encoding.ASCII.GetBytes(item.Dissector.PadRight(32, '\0'));
            byte[] record = [0, 12, 0, 32, .. name, 0, 0, 0, 0, .. item.Bytes];
            Array.ForEach<int>([0, 0, record.Length, record.Length], writer.Write);
            writer.Write(record);
        }

        return file.ToArray();
    }

    private sealed record Case(Kind Kind, string Dissector, byte[] Bytes, Action<Func<string, int[]>> Check);
}
